"""Keeps the lines that a reader has taken, for those who need a graph's text as it was written."""

from collections import deque
from contextlib import closing

from camr.corpus.text.lines import Lines
from camr.corpus.text.source import Place


class RecentLines(deque[Place]):
    def keeping(self, lines: Lines) -> Lines:
        with closing(lines):
            for number, line in enumerate(lines, 1):
                self.append(Place(number, line))
                yield line

    def take_before(self, number: float) -> list[str]:
        taken = []
        while self and self[0].line < number:
            taken.append(self.popleft().text)
        return taken
