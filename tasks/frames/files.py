"""Files of sentences, in either notation."""

import os
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from camr.corpus.errors import CamrError, InputError
from camr.corpus.text.lines import display_name, read_lines
from camr.corpus.text.output import open_output
from camr.tasks.frames.columns import format_columns, is_row, parse_columns
from camr.tasks.frames.inline import format_inline, parse_inline
from camr.tasks.frames.sentence import Sentence

SAMPLE = Path(__file__).parent / "sample" / "statement.txt"

_FORMATS = {
    "inline": format_inline,
    "bio": lambda sentence: format_columns(sentence, joined=True),
    "bio-layers": lambda sentence: format_columns(sentence, joined=False),
}


def read(path: str | os.PathLike[str], *, encoding: str | None = None) -> list[Sentence]:
    """The sentences of a file, whose first line tells inline notation from BIO columns. `-` is standard input."""
    name = display_name(path)
    lines = [(number, text.strip()) for number, text in enumerate(read_lines(path, encoding), 1)]
    filled = [(number, text) for number, text in lines if text]
    if not filled:
        raise InputError("there are no sentences", "Give a file in inline notation or BIO columns.", path=name)
    if not is_row(filled[0][1]):
        return [parse_inline(text, name, number) for number, text in filled]
    blocks = (list(block) for has_text, block in groupby(lines, lambda line: bool(line[1])) if has_text)
    return [parse_columns([text for _, text in block], name, block[0][0]) for block in blocks]


def write(sentences: Iterable[Sentence], path: str | os.PathLike[str] | None, format: str = "inline") -> None:
    """Write as `inline`, `bio` (one label column) or `bio-layers` (three). `None` is standard output."""
    if format not in _FORMATS:
        raise CamrError(f"There is no format '{format}'. Choose one of: {', '.join(_FORMATS)}.")
    with open_output(path) as file:
        for sentence in sentences:
            file.write(_FORMATS[format](sentence) + "\n")
