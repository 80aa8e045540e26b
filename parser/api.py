"""`Parser`: load a model of either kind, and parse with it."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from camr.corpus.errors import ConfigError, ModelError
from camr.corpus.graph import Graph
from camr.corpus.text.origin import Origin, offsets_of
from camr.corpus.text.strings import split_sentences
from camr.parser.model import Model, Placement, Utterance
from camr.parser.ready import READY_FOLDER
from camr.parser.text.splitting.dates import with_whole_dates
from camr.parser.text.splitting.look_alikes import as_written, with_usual_characters
from camr.parser.text.splitting.spacing import FileSpacing
from camr.parser.text.utterances import settled, to_utterance

if TYPE_CHECKING:
    from camr.parser.calibration import Calibration

MAX_BEAM = 256
# Enough text to sort into full batches, and little enough that memory does not grow with the input.
_CHUNK_CHARS = 1 << 16
_CPU_CHUNK_CHARS = 1 << 15  # Its batches are smaller.


class Parser:
    """A trained parser. Get one from `Parser.load`."""

    def __init__(
        self, model: Model, calibration: "Calibration | None" = None, learnt: frozenset[str] = frozenset()
    ) -> None:
        self._model, self._calibration, self._learnt = model, calibration, learnt

    @classmethod
    def load(
        cls,
        source: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
        *,
        device: str = "auto",
        precision: str = "auto",
        conll: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] = (),
        encoder: str | os.PathLike[str] = "",
    ) -> "Parser":
        """The ready model `zh-base`, or the one in a folder or under a Hub id. No code that comes with it is run.

        Several networks that were trained on the same data make an ensemble. `encoder` is a folder or a Hub id that
        holds a model's frozen encoder, if it is not where the model says.
        `conll` holds the tags and dependencies of the sentences to come, for a perceptron that was trained with such.
        """
        from camr.parser.store.folder import SCHEME
        from camr.parser.store.hub import locate_model, showing_downloads

        files = [conll] if isinstance(conll, str | os.PathLike) else conll
        sources = [source] if isinstance(source, str | os.PathLike) else list(source)
        if not sources:
            raise ConfigError("The list of models is empty. Give at least one folder or Hub id.")
        folders = [locate_model(each) for each in sources]
        for name, folder in zip(sources, folders, strict=True):
            if (folder / SCHEME).exists():
                raise ModelError(f"{name} holds a dependency model. Use camr dep predict, or DependencyParser.load.")
        # A newcomer's first call would otherwise seem to hang.
        with showing_downloads(partial(print, file=sys.stderr)) if READY_FOLDER in folders else nullcontext():
            return cls._open(folders, device, precision, files, os.fspath(encoder))

    @classmethod
    def _open(
        cls,
        folders: Sequence[Path],
        device: str,
        precision: str,
        conll: Sequence[str | os.PathLike[str]] = (),
        encoder: str = "",
    ) -> "Parser":
        from camr.parser.kinds import load_calibration, load_learnt, load_model, read_models

        models = read_models(folders)
        return cls(load_model(models, device, precision, conll, encoder), load_calibration(models), load_learnt(models))

    @property
    def placement(self) -> Placement:
        """The device and the precision that it runs in."""
        return self._model.placement

    def parse(self, sentence: str | Sequence[str], *, beam: int | None = None, segmented: bool | None = None) -> Graph:
        """The graph of a list of words, or of a string.

        A string with spaces between its Chinese words keeps them as its words, and any other is split by the model;
        `segmented` forces either. With no `beam` the network is greedy and the perceptron has its training beam.
        """
        return next(self.parse_many([sentence], beam=beam, segmented=segmented))

    def parse_many(
        self, sentences: Iterable[str | Sequence[str]], *, beam: int | None = None, segmented: bool | None = None
    ) -> Iterator[Graph]:
        """As `parse`, in batches and in order. Input of any length streams through."""
        if isinstance(sentences, str):
            raise TypeError("parse_many takes several sentences; give one to parse")
        return self._stream((_placed(sentence, segmented) for sentence in sentences), beam)

    def parse_text(self, text: str, *, beam: int | None = None, segmented: bool | None = None) -> Iterator[Graph]:
        """The graph of each sentence of some paragraphs. The offsets count from the start of `text`."""
        parts, spacing = split_sentences(text), FileSpacing()
        spacing.count(text.splitlines())
        segmented = segmented if spacing.is_segmented else settled(text, segmented)
        utterances = (
            to_utterance(part, spacing.settle(part, segmented))._replace(places=places)
            for part, places in zip(parts, Origin(text).places(parts), strict=True)
        )
        return self._stream(utterances, beam)

    def _stream(
        self, utterances: Iterable[Utterance], beam: int | None, batched: bool = True, joins_dates: bool = True
    ) -> Iterator[Graph]:
        def parsed(chunk: list[Utterance]) -> Iterator[Graph]:
            shown = [each._replace(words=with_usual_characters(each.words)) for each in chunk]
            graphs = self._model.parse(shown, beam)
            if self._calibration:
                graphs = [self._calibration.apply(graph) for graph in graphs]
            for utterance, usual, graph in zip(chunk, shown, graphs, strict=True):
                if utterance.raw and joins_dates:
                    graph = with_whole_dates(graph, usual.words)
                if usual.words != utterance.words:
                    graph = as_written(graph, "".join(utterance.words))
                yield replace(graph, offsets=offsets_of(graph.words, utterance.places)) if utterance.places else graph

        if beam is not None and not 1 <= beam <= MAX_BEAM:
            raise ConfigError(f"The beam is {beam}. Choose one from 1 to {MAX_BEAM}.")
        room = _CHUNK_CHARS // (beam or 1)
        if self._model.placement.device == "cpu":
            room = min(room, _CPU_CHUNK_CHARS)
        chunk, size = [], 0
        for utterance in utterances:
            chunk.append(utterance)
            size += sum(map(len, utterance.words))
            if size >= room or not batched:
                yield from parsed(chunk)
                chunk, size = [], 0
        if chunk:
            yield from parsed(chunk)


def _placed(sentence: str | Sequence[str], segmented: bool | None) -> Utterance:
    utterance = to_utterance(sentence, segmented)
    if not isinstance(sentence, str):
        return utterance
    return utterance._replace(places=Origin(sentence).places([sentence])[0])
