"""`nlp.add_pipe("camr")`, which sets `span._.camr` for each sentence. spaCy finds it by its entry point."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from spacy.attrs import SENT_START
from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.util import minibatch

from camr.corpus.errors import InputError
from camr.corpus.graph import Graph
from camr.corpus.io import dumps, loads
from camr.corpus.text.strings import shortened, split_words
from camr.parser.api import Parser
from camr.parser.text.rows import placed


def _graph_of(span: Span) -> Graph | None:
    """A Doc keeps JSON, so that it can be saved and sent, and offsets within the sentence, so that it can be cut."""
    if not span._.camr_json:
        return None
    [graph] = loads(span._.camr_json, format="json")
    return replace(graph, offsets=tuple((span.start_char + a, span.start_char + b) for a, b in graph.offsets or ()))


Span.set_extension("camr_json", default=None, force=True)
Span.set_extension("camr", getter=_graph_of, force=True)


class Component:
    def __init__(self, parser: Parser, errors: str) -> None:
        self.parser, self._errors = parser, errors

    def __call__(self, doc: Doc) -> Doc:
        return next(self.pipe([doc]))

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        for batch in minibatch(docs, batch_size):
            sentences = [each for doc in batch for each in enumerate(self._sentences(doc), 1)]
            graphs = self.parser.parse_many((span.text for _, span in sentences), segmented=False, errors="coerce")
            for (number, span), graph in zip(sentences, graphs, strict=True):
                if graph:
                    span._.camr_json = dumps(replace(graph, id=str(number)), "json")
                elif self._errors == "raise":
                    _refuse(span)
            yield from batch

    def _sentences(self, doc: Doc) -> list[Span]:
        """Those that an earlier component found, or else our own."""
        if not doc.has_annotation("SENT_START"):
            # All at once, since setting one token's looks through the whole Doc.
            starts: Any = np.array(list(self._starts(doc)), np.int64).view(np.uint64)
            doc.from_array([SENT_START], starts)
        return [span for span in doc.sents if split_words(span.text)]

    def _starts(self, doc: Doc) -> Iterator[int]:
        """1 for a token that begins a sentence, and -1 for any other."""
        text, end = doc.text, 0
        pieces = iter(self.parser._terms.split_sentences(text))
        for token in doc:
            is_start = token.idx >= end and (token.i == 0 or not token.is_space)
            while is_start and end <= token.idx:
                end += len(next(pieces, text))
            yield 1 if is_start else -1


def _refuse(span: Span) -> None:
    try:
        placed(span.text, False)
    except InputError as error:
        remedy = 'Split it, or configure the component with "errors": "coerce" to go on without its graph.'
        raise InputError(f"at {shortened(span.text)}, {error.problem}", remedy) from None


@Language.factory("camr", assigns=["span._.camr", "token.is_sent_start"])
def make_component(
    nlp: Language,
    name: str,
    model: str = "zh-base",
    terms: str | list[str] | dict[str, str | None] | None = None,
    device: str = "auto",
    precision: str = "auto",
    errors: Literal["raise", "coerce"] = "raise",
) -> Component:
    return Component(Parser.load(model, device=device, precision=precision, terms=terms), errors)
