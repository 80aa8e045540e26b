"""Train the perceptron, for the shared training loop."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from safetensors.numpy import load_file

from camr.corpus.errors import TrainingError
from camr.corpus.graph import Graph
from camr.parser.config import Config
from camr.parser.model import Placement, Utterance
from camr.parser.perceptron.labels import Labels
from camr.parser.perceptron.model import Perceptron, save_tensors
from camr.parser.perceptron.move_scores import MoveScores
from camr.parser.perceptron.reach import within_reach
from camr.parser.perceptron.scorer import PerceptronScorer
from camr.parser.perceptron.sentence import PreparedSentence, Preparer
from camr.parser.perceptron.splitter import learn_splitter, splitter_bits
from camr.parser.perceptron.treebank import Treebank
from camr.parser.perceptron.updates import Update, gold_path, max_violations, wrong_moves, wrong_pointers
from camr.parser.perceptron.usage import Usage
from camr.parser.perceptron.weights import AveragedWeights
from camr.parser.store.folder import SavedModel, reading_model
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import Derivation

_FOLDS = 10
_BATCH = 8
_WARMUP_BATCH = 2
# Sentences that are sorted by length together, so that those of a batch end at about the same step.
_POOL = 128


class PerceptronLearner:
    placement = Placement()

    def __init__(
        self,
        config: Config,
        derivations: Sequence[Derivation],
        lexicon: Lexicon,
        note: Callable[[str], None],
        begun: SavedModel | None = None,
    ) -> None:
        _refuse_several_processes()
        self.config, self.settings, self.seed = config, config.perceptron, config.training.seed
        bits, conll, features = self.settings.table_bits, self.settings.conll, self.settings.features
        self.treebank = Treebank(conll, config.data.encoding or None) if conll else None
        every_action = (action for derivation in derivations for action in derivation.actions)
        labels = _labels_of(begun) if begun else Labels.learn(every_action, keeps_rare_rules=features == "paper")
        # A resumed run may have more data than it began on, but its table has no room for more labels.
        covered = [derivation for derivation in derivations if not begun or labels.cover(derivation.actions)]
        if left_out := len(derivations) - len(covered):
            note(f"Warning: leaving out {left_out:,} training graphs, whose labels are new since the run began.")
        self.preparer = Preparer(Usage.learn(covered).in_order(), lexicon, labels, config.rules.enabled, bits, features)
        self.sentences: list[PreparedSentence] = []
        self.derivations: list[Derivation] = []
        splits = []
        for fold, usage in _folds(covered):
            preparer = replace(self.preparer, usage=usage)
            for derivation in fold:
                self.derivations.append(within_reach(derivation, preparer))
                graph, actions = self.derivations[-1]
                syntax = self.treebank.find(Utterance(graph.words, id=graph.id)) if self.treebank else None
                self.sentences.append(preparer.prepare(graph.words, syntax, actions))
                splits.append((graph.words, usage.rules))
        self.splitter = learn_splitter(splits, splitter_bits(bits), self.seed)
        self.weights = AveragedWeights(bits, labels.width)

    def rehearse(self, save: Callable[[], None]) -> None:
        """Its memory is the table, which is there already."""
        save()

    def precompute(self) -> None:
        """Its sentences are prepared already."""

    def train_epoch(self, epoch: int, on_progress: Callable[[float], None]) -> float:
        """The loss is the share of sentences that had a violation."""
        random = np.random.default_rng([self.seed, epoch])
        for _ in range(self.settings.warmup if epoch == 1 else 0):
            for batch in _cut(random.permutation(len(self.sentences)).tolist(), _WARMUP_BATCH):
                self._learn(batch, with_search=False)
        batches = self._batches(random)
        violations = 0
        for number, batch in enumerate(batches, 1):
            violations += self._learn(batch, with_search=True)
            on_progress(number / len(batches))
        return violations / len(self.sentences)

    def parse(self, utterances: Sequence[Utterance]) -> list[Graph]:
        return self._model().parse(utterances)

    def save_model(self, folder: Path, facts: Mapping[str, Any]) -> None:
        self._model().save(folder, facts)

    def save_checkpoint(self, path: Path, metadata: Mapping[str, str]) -> None:
        save_tensors(self.weights.tensors("parser"), path, metadata)

    def load_checkpoint(self, path: Path) -> None:
        self.weights.restore(load_file(path), "parser")

    def close(self) -> None:
        """There is no other process."""

    def _model(self) -> Perceptron:
        return Perceptron(self.preparer, self.weights.mean(), self.splitter, self.settings.beam, self.treebank)

    def _batches(self, random: np.random.Generator) -> list[list[int]]:
        batches = []
        for pool in _cut(random.permutation(len(self.sentences)).tolist(), _POOL):
            batches += _cut(sorted(pool, key=lambda index: len(self.derivations[index].actions)), _BATCH)
        return [batches[index] for index in random.permutation(len(batches))]

    def _learn(self, batch: list[int], with_search: bool) -> int:
        """One round of updates, all found with the same weights. Gives the number of violations."""
        labels, lexicon = self.preparer.labels, self.preparer.lexicon
        sentences, golds = [self.sentences[i] for i in batch], [self.derivations[i].actions for i in batch]
        move_scores = MoveScores(sentences, labels, self.weights, self.preparer.features, self.treebank is not None)
        scorer = PerceptronScorer(move_scores, with_confidence=False)
        paths = [gold_path(i, sentences[i], actions, labels, lexicon) for i, actions in enumerate(golds)]
        violations = list(max_violations(scorer, paths, self.settings.beam)) if with_search else []
        pointers = (wrong_pointers(scorer, path, actions) for path, actions in zip(paths, golds, strict=True))
        greedy = wrong_moves(move_scores, paths) if self.settings.greedy_updates or not with_search else ()
        self._apply([*violations, *greedy, *chain.from_iterable(pointers)])
        return len(violations)

    def _apply(self, updates: Iterable[Update]) -> None:
        for right, wrong in updates:
            self.weights.add(right, 1)
            self.weights.add(wrong, -1)
        self.weights.end_round()


def _labels_of(saved: SavedModel) -> Labels:
    with reading_model(saved.folder):
        return Labels.from_json(saved.manifest["labels"])


def _refuse_several_processes() -> None:
    if os.environ.get("WORLD_SIZE", "1") not in ("", "1"):
        raise TrainingError("The perceptron trains in one process. Run camr train without torchrun or accelerate.")


def _folds(derivations: Sequence[Derivation]) -> Iterator[tuple[Sequence[Derivation], Usage]]:
    """Each tenth of the corpus, with the usage of the rest: so training meets new words as often as parsing will."""
    for start, end in pairwise(sorted({len(derivations) * fold // _FOLDS for fold in range(_FOLDS + 1)})):
        yield derivations[start:end], Usage.learn((*derivations[:start], *derivations[end:]))


def _cut(indices: list[int], size: int) -> list[list[int]]:
    return [indices[first : first + size] for first in range(0, len(indices), size)]
