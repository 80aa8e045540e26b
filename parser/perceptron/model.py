"""A trained perceptron: parse with it, save it and load it."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from safetensors.numpy import load_file, save_file

from camr.corpus.errors import ConfigError
from camr.corpus.graph import Graph
from camr.parser.config import PerceptronSettings, RuleSettings
from camr.parser.model import Placement, Utterance
from camr.parser.perceptron.labels import Labels
from camr.parser.perceptron.move_scores import MoveScores
from camr.parser.perceptron.scorer import PerceptronScorer
from camr.parser.perceptron.sentence import PreparedSentence, Preparer
from camr.parser.perceptron.splitter import split, splitter_bits
from camr.parser.perceptron.treebank import Treebank
from camr.parser.perceptron.usage import Usage
from camr.parser.perceptron.weights import Weights
from camr.parser.search import search
from camr.parser.store.folder import WEIGHTS, reading_model, write_manifest, writing_tensors
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.state import State

KIND = "perceptron"
# Words that advance together, times the beam. Many, since each step has a fixed cost.
_BATCH_WORDS = 4096


@dataclass(frozen=True)
class Perceptron:
    """It has a `treebank` if and only if it was trained with one."""

    preparer: Preparer
    weights: Weights
    splitter: Weights
    beam: int
    treebank: Treebank | None = None
    placement = Placement()
    takes_pasted_text = False

    def parse(self, utterances: Sequence[Utterance], beam: int | None = None) -> list[Graph]:
        width, graphs = beam or self.beam, []
        for batch in self._batches(utterances, _BATCH_WORDS // width):
            move_scores = MoveScores(
                batch, self.preparer.labels, self.weights, self.preparer.features, self.treebank is not None
            )
            sorts = self.preparer.usage.experience.sorts
            starts = [State.start(each.words, self.preparer.lexicon, sorts(each.words)) for each in batch]
            graphs += [hypothesis.graph() for hypothesis in search(PerceptronScorer(move_scores), starts, width)]
        return [replace(graph, id=utterance.id) for graph, utterance in zip(graphs, utterances, strict=True)]

    def parse_chunks(self, chunks: Iterable[Sequence[Utterance]], beam: int | None) -> Iterator[list[Graph]]:
        return (self.parse(chunk, beam) for chunk in chunks)

    def save(self, folder: Path, facts: Mapping[str, Any]) -> None:
        """Only the weights differ from one epoch to the next, so replacing the files in turn never mixes two models."""
        save_tensors(self.weights.tensors("parser") | self.splitter.tensors("splitter"), folder / WEIGHTS)
        content = {
            "settings": {"beam": self.beam, "table_bits": self.weights.bits, "features": self.preparer.features},
            "syntax": self.treebank is not None,
            "rules": list(self.preparer.rules),
            "labels": self.preparer.labels.to_json(),
            "usage": self.preparer.usage.to_json(),
            "lexicon": self.preparer.lexicon.to_json(),
        }
        write_manifest(folder, KIND, {**content, **facts})

    def _batches(self, utterances: Sequence[Utterance], most_words: int) -> Iterator[list[PreparedSentence]]:
        batch, size = [], 0
        for utterance in utterances:
            batch.append(self._prepare(utterance))
            size += len(batch[-1].words)
            if size >= most_words:
                yield batch
                batch, size = [], 0
        if batch:
            yield batch

    def _prepare(self, utterance: Utterance) -> PreparedSentence:
        if self.treebank:
            syntax = self.treebank.find(utterance)
            return self.preparer.prepare(tuple(token.word for token in syntax), syntax, mentions=utterance.mentions)
        known = self.preparer.usage.rules
        words = (
            split(utterance.words, known, self.splitter, utterance.term_places()) if utterance.raw else utterance.words
        )
        return self.preparer.prepare(words, None, mentions=utterance.mentions)


def load_perceptron(folder: Path, manifest: Mapping[str, Any], conll: Sequence[str | os.PathLike[str]]) -> Perceptron:
    with reading_model(folder):
        settings, has_syntax = PerceptronSettings(**manifest["settings"]), manifest["syntax"]
        labels, bits = Labels.from_json(manifest["labels"]), settings.table_bits
        usage, lexicon = Usage.from_json(manifest["usage"]), Lexicon.from_json(manifest["lexicon"])
        preparer = Preparer(
            usage, lexicon, labels, RuleSettings(enabled=manifest["rules"]).enabled, bits, settings.features
        )
        tensors = load_file(folder / WEIGHTS)
        weights, splitter = Weights(bits, labels.width), Weights(splitter_bits(bits))
        weights.restore(tensors, "parser")
        splitter.restore(tensors, "splitter")
    if has_syntax and not conll:
        raise ConfigError(f"The model in {folder} was trained with CoNLL. Pass that of your sentences as --conll.")
    if conll and not has_syntax:
        remedy = "Leave out --conll, or train with perceptron.conll set."
        raise ConfigError(f"The model in {folder} was trained without CoNLL, and cannot use it. {remedy}")
    return Perceptron(preparer, weights, splitter, settings.beam, Treebank(conll) if conll else None)


def save_tensors(tensors: dict[str, np.ndarray], path: Path, metadata: Mapping[str, str] | None = None) -> None:
    with writing_tensors(path) as scratch:
        save_file(tensors, scratch, dict(metadata) if metadata else None)
