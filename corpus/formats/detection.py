"""Tells a file's format from its first lines."""

import re
from collections.abc import Iterator
from itertools import chain

from camr.corpus.formats import FORMATS, PLAIN, Format
from camr.corpus.limits import MAX_LINE_CHARS
from camr.corpus.text.strings import without_invisible

# A title or a licence may stand above the data, but not more lines of them than this.
_PREAMBLE_LINES = 5


def sniff(lines: Iterator[str], *, patient: bool = True) -> tuple[Format, Iterator[str]]:
    """The format, and all the lines again.

    Unless `patient`, the first line of plain text settles it, so that someone typing sentences gets an answer to each.
    """
    seen: list[str] = []
    return _format_of(_bare_lines(lines, seen), _PREAMBLE_LINES if patient else 0), chain(seen, lines)


def holds_graphs(lines: Iterator[str]) -> bool:
    """Whether any line, however far down, opens a graph. Headers alone do not, nor does JSON with no nodes."""
    for line in lines:
        bare = without_invisible(line[:10_000]).strip()
        is_candidate = bare[:1] not in "#" and (bare[0] != "{" or re.search(r'"nodes"\s*:\s*\[', line))
        if is_candidate and any(format.opens(bare, iter(())) for format in FORMATS):
            return True
    return False


def _bare_lines(lines: Iterator[str], seen: list[str]) -> Iterator[str]:
    size = 0
    for line in lines:
        seen.append(line)
        if bare := without_invisible(line[:10_000]).strip(" \u3000\xa0\x85"):
            yield bare
        size += len(line) + 1
        if size > MAX_LINE_CHARS:
            return


def _format_of(lines: Iterator[str], patience: int) -> Format:
    for line in lines:
        for format in FORMATS:
            if format.opens(line, lines):
                return format
        bare = line.strip()
        if bare and not bare.startswith("#") and (patience := patience - 1) < 0:
            break
    return PLAIN
