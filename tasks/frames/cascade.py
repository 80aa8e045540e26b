"""Three CRFs in a cascade: frame elements, then their phrase types, then their syntactic functions."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from camr.corpus.errors import InputError
from camr.parser.store.folder import read_manifest, reading_model, write_manifest
from camr.parser.store.lock import claiming
from camr.tasks.frames.config import Config
from camr.tasks.frames.crf import Crf
from camr.tasks.frames.rules import apply_rules, is_statement
from camr.tasks.frames.sentence import LAYERS, MARKERS, OUTSIDE, TARGET, Layer, Sentence, Span
from camr.tasks.frames.templates import features, training_features

KIND = "frames"


@dataclass(frozen=True)
class Labeller:
    """A model of one frame. Make one with `train` or `load`."""

    config: Config
    frame: str
    _crfs: Mapping[Layer, Crf]
    _quotes_data: bool = False  # Whether its features can spell out a training sentence.

    @classmethod
    def train(cls, sentences: Sequence[Sentence], config: Config | None = None) -> "Labeller":
        """Train each layer on the gold labels of the layers below it. A model of any frame but 陈述 gets no rules."""
        config = config or Config()
        if not any(sentence.elements for sentence in sentences):
            raise InputError(
                "the training sentences have no frame elements",
                "Train on sentences with labels such as <spkr-np-subj 他 r >.",
                path=sentences[0].path if sentences else "",
            )
        frame = named_frame(sentences)
        crfs = {}
        for layer in LAYERS:
            template = getattr(config.templates, layer)
            labels = (sentence.column(layer) for sentence in sentences)
            examples = zip(training_features(sentences, layer, template), labels, strict=True)
            crfs[layer] = Crf.train(examples, config.training)
        if not is_statement(frame, _elements(crfs["element"])):
            config = config.model_copy(update={"rules": []})
        return cls(config, frame, crfs)

    def label(self, sentence: Sentence) -> Sentence:
        """The sentence with predicted spans. Of the spans that it comes with, only the target is read."""
        frame = named_frame([sentence], self.frame)
        sentence = replace(sentence, spans=(sentence.target,), frame=frame)
        rules = self.config.rules if is_statement(frame, _elements(self._crfs["element"])) else ()
        for layer in LAYERS:
            crf, seen = self._crfs[layer], features(sentence, layer, getattr(self.config.templates, layer))
            if layer == "element":
                spans = spans_of(crf.best_path(seen), sentence.target)
            else:
                marginals = crf.marginals(seen)
                spans = tuple(_vote(span, layer, marginals) if span.is_element else span for span in sentence.spans)
            sentence = apply_rules(replace(sentence, spans=spans), layer, rules)
        return sentence

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the model to a folder that is new or empty."""
        with claiming(folder) as path:
            self.write_into(path)

    def write_into(self, folder: Path) -> None:
        """For a caller that holds the folder."""
        crfs = {layer: crf.model_dump() for layer, crf in self._crfs.items()}
        content = {"frame": self.frame, "config": self.config.model_dump(), "crfs": crfs}
        write_manifest(folder, KIND, content | {"quotes_data": self._quotes_data})

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> "Labeller":
        path = Path(folder)
        manifest = read_manifest(path, [KIND])
        with reading_model(path):
            crfs = {layer: Crf.model_validate(manifest["crfs"][layer]) for layer in LAYERS}
            _check_names(manifest["frame"], crfs)
            return cls(Config.model_validate(manifest["config"]), manifest["frame"], crfs, manifest["quotes_data"])


def named_frame(sentences: Sequence[Sentence], frame: str = "") -> str:
    """The one frame that the sentences name, if any do. Frames do not share their elements, so a model has one."""
    for sentence in sentences:
        frame = frame or sentence.frame
        if sentence.frame not in ("", frame):
            raise sentence.error(
                f"the target's frame is {sentence.frame}, but the model is for {frame}",
                "Keep each frame's sentences in a file of their own, and train a model for each.",
            )
    return frame


def spans_of(labels: Sequence[str], target: Span) -> tuple[Span, ...]:
    """The spans of a predicted BIO path. The target stays as given, and an I- that continues nothing is a B-."""
    spans: list[Span] = []
    for index, label in enumerate(labels):
        boundary, _, element = label.partition("-")
        if index == target.start:
            spans.append(target)
        elif target.start < index < target.end or label == OUTSIDE or element == TARGET:
            continue
        elif boundary == "I" and spans and (spans[-1].end, spans[-1].element) == (index, element):
            spans[-1] = replace(spans[-1], end=index + 1)
        else:
            spans.append(Span(index, index + 1, element))
    return tuple(spans)


def _vote(span: Span, layer: Layer, marginals: Sequence[Mapping[str, float]]) -> Span:
    """A span takes one label, the likeliest over its words, even where their best labels differ."""
    words = marginals[span.start : span.end]
    best = max(_span_labels(words[0]), key=lambda label: sum(word[label] for word in words))
    return replace(span, phrase=best) if layer == "phrase" else replace(span, function=best)


def _elements(crf: Crf) -> set[str]:
    return {label.partition("-")[2] for label in crf.labels if label != OUTSIDE}


def _span_labels(labels: Iterable[str]) -> list[str]:
    return [label for label in labels if label not in (OUTSIDE, TARGET, *MARKERS)]


def _check_names(frame: str, crfs: Mapping[Layer, Crf]) -> None:
    """Raise ValueError unless each layer has labels to give, and no name could break a line of the output."""
    layers = [_span_labels(_elements(crfs["element"])), *(_span_labels(crfs[layer].labels) for layer in LAYERS[1:])]
    if not all(layers) or not all(re.fullmatch(r"[^\s<>]*", name) for name in chain([frame], *layers)):
        raise ValueError("a layer has no labels, or a name holds a space or a bracket")
