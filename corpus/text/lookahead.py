"""A look at the start of a file that leaves all its lines to be read."""

from collections.abc import Iterator
from itertools import chain

from camr.corpus.limits import MAX_LINE_CHARS
from camr.corpus.text.source import Place
from camr.corpus.text.strings import without_invisible


class Lookahead:
    def __init__(self, lines: Iterator[str]) -> None:
        self._lines, self._size = lines, 0
        self._seen: list[str] = []

    def filled(self, after: int = 0) -> Iterator[Place]:
        """The starts of the lines that are not blank, read only as they are asked for."""
        number = after
        while number < len(self._seen) or self._read_one():
            number += 1
            if bare := without_invisible(self._seen[number - 1][:10_000]).strip(" \u3000\xa0\x85"):
                yield Place(number, bare)

    def all(self) -> Iterator[str]:
        return chain(self._seen, self._lines)

    def _read_one(self) -> bool:
        line = next(self._lines, None) if self._size <= MAX_LINE_CHARS else None
        if line is not None:
            self._seen.append(line)
            self._size += len(line) + 1
        return line is not None
