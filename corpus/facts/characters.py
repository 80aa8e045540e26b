"""A sentence's characters, and where each stands in the user's text. A set of them is the bits of an integer."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from camr.corpus.graph import Anchor, Graph, anchored_places
from camr.corpus.limits import MAX_SENTENCE_CHARS
from camr.corpus.text.enclosures import CLOSERS, OPENERS
from camr.corpus.text.strings import writes_spaces

Chars = int
_STOPS = "。！？!?….，"


class Excerpt(NamedTuple):
    text: str
    start: int
    end: int


class Characters:
    def __init__(self, graph: Graph) -> None:
        self._joined = "".join(graph.words)
        self._firsts = list(accumulate(map(len, graph.words), initial=0))
        self.text = graph.text or "".join(gap + word for gap, word in zip(_gaps(graph), graph.words, strict=True))
        index = -1
        self._indices = [index := self.text.index(char, index + 1) for char in self._joined]
        self._offset = graph.offsets[0][0] if graph.offsets else 0

    def of(self, anchor: Anchor) -> Chars:
        return sum(1 << place for place in set(anchored_places(anchor, self._firsts)))

    def spelling(self, text: str) -> Chars:
        """The first that spell it, if any do."""
        start = self._joined.find(text)
        return (1 << len(text)) - 1 << start if start >= 0 else 0

    def spelt(self, chars: Chars) -> str:
        """Those characters alone."""
        return "".join(self._joined[at] for at in range(first_of(chars), chars.bit_length()) if chars >> at & 1)

    def excerpt(self, chars: Chars) -> Excerpt:
        """From the first of them to the last, with the other half of any bracket at either end."""
        start, end = self._indices[first_of(chars)], self._indices[chars.bit_length() - 1] + 1
        text = self.text
        while (after := self._neighbour(end, 1)) >= 0 and _lacks(text[start:end], text[after], CLOSERS, OPENERS):
            end = after + 1
        while (before := self._neighbour(start - 1, -1)) >= 0 and _lacks(
            text[start:end][::-1], text[before], OPENERS, CLOSERS
        ):
            start = before
        return Excerpt(text[start:end], self._offset + start, self._offset + end)

    def offset_after(self, chars: Chars) -> int:
        return self._offset + (self._indices[chars.bit_length() - 1] + 1 if chars else 0)

    def _neighbour(self, index: int, step: int) -> int:
        """The nearest index from this one on that holds no space or stop, or -1."""
        while 0 <= index < len(self.text) and (self.text[index].isspace() or self.text[index] in _STOPS):
            index += step
        return index if index < len(self.text) else -1


def first_of(chars: Chars) -> int:
    return max((chars & -chars).bit_length() - 1, 0)


def parted(chars: Chars, fences: Chars) -> Iterator[Chars]:
    """The parts into which the fences divide them, from the left."""
    chars &= ~fences
    while chars:
        later = fences & -(chars & -chars)
        part = chars & (later & -later) - 1
        yield part
        chars ^= part


def _lacks(text: str, mark: str, marks: str, partners: str) -> bool:
    """Whether the text has a partner of the mark that nothing after it answers."""
    if mark not in marks:
        return False
    partner = partners[marks.index(mark)]
    return max(accumulate((char == partner) - (char == mark) for char in reversed(text))) > 0


def _gaps(graph: Graph) -> list[str]:
    """What stands before each word, for a graph that has not kept its text."""
    if graph.offsets:
        bounds = zip(graph.words, pairwise(start for start, _ in graph.offsets), strict=False)
        return ["", *(" " * min(later - start - len(word), MAX_SENTENCE_CHARS) for word, (start, later) in bounds)]
    return [" " * writes_spaces(before, word) for before, word in pairwise(("", *graph.words))]
