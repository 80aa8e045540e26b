"""Where a sentence's words lie in the text that the user gave."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from camr.corpus.graph import Offsets
from camr.corpus.text.strings import split_words


class Origin(NamedTuple):
    """A line as it was written, and what its reader took from it before the sentence, such as an id."""

    text: str
    before: str = ""

    def places(self, parts: Iterable[str]) -> list[tuple[int, ...]]:
        """Of each part's visible characters. Readers only leave characters out, so the next one alike is the one."""
        place, found = -1, []
        for part in (self.before, *parts):
            found.append(tuple([place := self.text.index(char, place + 1) for char in "".join(split_words(part))]))
        return found[1:]


def offsets_of(words: Iterable[str], places: Sequence[int]) -> Offsets:
    bounds = pairwise(accumulate(map(len, words), initial=0))
    return tuple((places[start], places[end - 1] + 1) for start, end in bounds)
