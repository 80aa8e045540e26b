"""`Parser`: load a model of either kind, and parse with it."""

import os
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Literal, overload

from camr.corpus.errors import ConfigError, InputError, ModelError
from camr.corpus.graph import Graph
from camr.corpus.text.origin import Origin
from camr.corpus.text.strings import shortened
from camr.parser.chunks import ChunkParser
from camr.parser.loading import Loaded, ModelSource
from camr.parser.model import Placement, Utterance
from camr.parser.ready import READY_FOLDER
from camr.parser.text.rows import labelled, placed
from camr.parser.text.splitting.spacing import FileSpacing
from camr.parser.text.term_lists import TermSource, read_terms
from camr.parser.text.terms import NO_TERMS, Terms
from camr.parser.text.utterances import settled, to_utterance

_Sentences = Iterable[str | Sequence[str]]

MAX_BEAM = 256


class Parser:
    """A trained parser. Get one from `Parser.load`."""

    def __init__(self, source: ModelSource, terms: Terms = NO_TERMS) -> None:
        self._terms = terms
        self._source, self._loaded = source.load()

    def __getstate__(self) -> dict[str, Any]:
        return {"_source": self._source, "_terms": self._terms}

    @cached_property
    def _loaded(self) -> Loaded:
        """A worker loads at its first use: an error in unpickling would leave its pool waiting for ever."""
        return self._source.received()

    @classmethod
    def load(
        cls,
        source: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
        *,
        device: str = "auto",
        precision: str = "auto",
        conll: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] = (),
        encoder: str | os.PathLike[str] = "",
        terms: TermSource | None = None,
    ) -> "Parser":
        """The ready model `zh-base`, or the one in a folder or under a Hub id. No code that comes with it is run.

        Several networks that were trained on the same data make an ensemble. `encoder` is a folder or a Hub id that
        holds a model's frozen encoder, if it is not where the model says.
        `conll` holds the tags and dependencies of the sentences to come, for a perceptron that was trained with such.
        `terms` is a file of the user's own terms, its lines, or a mapping of term to type.
        """
        from camr.parser.store.folder import SCHEME
        from camr.parser.store.hub import locate_model, showing_downloads

        files = [conll] if isinstance(conll, str | os.PathLike) else conll
        sources = [source] if isinstance(source, str | os.PathLike) else list(source)
        if not sources:
            raise ConfigError("The list of models is empty. Give at least one folder or Hub id.")
        known = NO_TERMS if terms is None else read_terms(terms)
        folders = tuple(map(locate_model, sources))
        for name, folder in zip(sources, folders, strict=True):
            if (folder / SCHEME).exists():
                raise ModelError(f"{name} holds a dependency model. Use camr dep predict, or DependencyParser.load.")
        # A newcomer's first call would otherwise seem to hang.
        with showing_downloads(partial(print, file=sys.stderr)) if READY_FOLDER in folders else nullcontext():
            return cls(ModelSource(folders, device, precision, tuple(map(Path, files)), os.fspath(encoder)), known)

    @property
    def placement(self) -> Placement:
        """The device and the precision that it runs in."""
        return self._loaded.model.placement

    def parse(self, sentence: str | Sequence[str], *, beam: int | None = None, segmented: bool | None = None) -> Graph:
        """The graph of a list of words, or of a string.

        A string with spaces between its Chinese words keeps them as its words, and any other is split by the model;
        `segmented` forces either. With no `beam` the network is greedy and the perceptron has its training beam.
        """
        return next(self._stream([placed(sentence, segmented)], beam))

    @overload
    def parse_many(
        self,
        sentences: _Sentences,
        *,
        beam: int | None = ...,
        segmented: bool | None = ...,
        errors: Literal["raise"] = ...,
    ) -> Iterator[Graph]: ...

    @overload
    def parse_many(
        self, sentences: _Sentences, *, beam: int | None = ..., segmented: bool | None = ..., errors: Literal["coerce"]
    ) -> Iterator[Graph | None]: ...

    def parse_many(
        self, sentences: _Sentences, *, beam: int | None = None, segmented: bool | None = None, errors: str = "raise"
    ) -> Iterator[Graph | None]:
        """As `parse`, in batches and in order. Input of any length streams through.

        A sentence that is missing, empty or too long raises an error that names its row, or with "coerce" gives None.
        """
        if errors not in ("raise", "coerce"):
            raise ConfigError(f"errors is {errors!r}. Choose 'raise' or 'coerce'.")
        rows, is_usable = labelled(sentences), deque[bool]()

        def utterances() -> Iterator[Utterance]:
            for label, sentence in rows:
                try:
                    utterance = placed(sentence, segmented)
                except InputError as error:
                    if errors == "raise":
                        remedy = f"{error.remedy} With errors='coerce' such a row gives None."
                        raise InputError(f"row {label}: {error.problem}", remedy) from None
                    is_usable.append(False)
                else:
                    is_usable.append(True)
                    yield utterance

        def with_gaps() -> Iterator[Graph | None]:
            for graph in self._stream(utterances(), beam):
                while not is_usable.popleft():
                    yield None
                yield graph
            yield from [None] * len(is_usable)

        return with_gaps()

    def parse_text(self, text: str, *, beam: int | None = None, segmented: bool | None = None) -> Iterator[Graph]:
        """The graph of each sentence of some paragraphs. Ids count from 1, and offsets from the start of `text`."""
        if not isinstance(text, str):
            raise InputError(f"{shortened(str(text))} is no text", "Give a string.")
        parts, spacing = self._terms.split_sentences(text), FileSpacing()
        spacing.count(text.splitlines())
        segmented = segmented if spacing.is_segmented else settled(text, segmented)

        def utterances() -> Iterator[Utterance]:
            for number, (part, places) in enumerate(zip(parts, Origin(text).places(parts), strict=True), 1):
                try:
                    utterance = to_utterance(part, spacing.settle(part, segmented), str(number))
                except InputError as error:
                    problem = f"sentence {number}, at character {places[0]}: {error.problem}"
                    raise InputError(problem, "Give it stops or line breaks, or leave it out.") from None
                yield utterance._replace(line=text, places=places)

        return self._stream(utterances(), beam)

    def _stream(
        self,
        utterances: Iterable[Utterance],
        beam: int | None,
        batched: bool = True,
        joins_dates: bool = True,
        jobs: int = 1,
    ) -> Iterator[Graph]:
        if beam is not None and not 1 <= beam <= MAX_BEAM:
            raise ConfigError(f"The beam is {beam}. Choose one from 1 to {MAX_BEAM}.")
        work = ChunkParser(self._source, beam, joins_dates)
        yield from work.stream(self._loaded, map(self._terms.marked, utterances), batched, jobs)
