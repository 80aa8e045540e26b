"""Parse a file of sentences. One bad line never costs the rest."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterator

from camr.corpus.errors import InputError
from camr.corpus.graph import Graph
from camr.corpus.limits import MAX_WORDS
from camr.corpus.sentences import InputSentence, iter_sentences, split_sentences
from camr.corpus.text.lines import display_name
from camr.parser.api import Parser
from camr.parser.model import Utterance
from camr.parser.utterances import to_utterance, too_long


def parse_file(
    parser: Parser,
    path: str | os.PathLike[str],
    on_error: Callable[[InputError], None],
    *,
    beam: int | None = None,
    segmented: bool | None = None,
    split: bool = False,
    encoding: str | None = None,
) -> Iterator[Graph]:
    lines: deque[int] = deque()

    def refuse(error: InputError, line: int) -> None:
        on_error(InputError(error.problem, error.remedy, path=display_name(path), line=line))

    def utterances() -> Iterator[Utterance]:
        for sentence in iter_sentences(path, encoding, on_error):
            for name, content in _parts(sentence, segmented, split):
                try:
                    utterance = to_utterance(content, segmented, name)
                except InputError as error:
                    refuse(error, sentence.line)
                else:
                    lines.append(sentence.line)
                    yield utterance

    # Someone who is typing wants each graph at once.
    is_typed = str(path) == "-" and sys.stdin.isatty()
    for graph in parser._stream(utterances(), beam, batched=not is_typed):
        line = lines.popleft()
        if len(graph.words) > MAX_WORDS:
            refuse(too_long(len(graph.words), MAX_WORDS, "words"), line)
        else:
            yield graph


def _parts(sentence: InputSentence, segmented: bool | None, split: bool) -> list[tuple[str, str | tuple[str, ...]]]:
    if sentence.words is not None:
        return [(sentence.id, "".join(sentence.words) if segmented is False else sentence.words)]
    texts = list(split_sentences(sentence.text)) if split else []
    if len(texts) < 2:
        return [(sentence.id, sentence.text)]
    return [(f"{sentence.id}.{number}", text) for number, text in enumerate(texts, 1)]
