"""The parts of a name, and the numbers of their `:opN`."""

import re
from collections.abc import Iterable, Iterator, Sequence

from camr.corpus.graph import Anchor, NamePart, anchored_text

OPERAND = re.compile(r"op([0-9]{1,6})")


class _NumberedPart(NamePart):
    """A part whose number is not its place. `NamePart` cannot grow a field, since programs unpack it as a pair."""

    number: int


def in_order(parts: Iterable[tuple[int, NamePart]]) -> tuple[NamePart, ...]:
    """The parts sorted by their numbers, which they keep."""
    ordered = []
    for place, (number, part) in enumerate(sorted(parts, key=lambda pair: pair[0]), 1):
        if number != place:
            part = _NumberedPart(*part)
            part.number = number
        ordered.append(part)
    return tuple(ordered)


def numbered(parts: Sequence[NamePart]) -> Iterator[tuple[int, NamePart]]:
    return ((getattr(part, "number", place), part) for place, part in enumerate(parts, 1))


def share_out(anchor: Anchor, texts: Sequence[str], words: Sequence[str]) -> list[Anchor]:
    """For each part of a name, the next word of the name's anchor that spells it, if there is one."""
    shares: list[Anchor] = []
    spellings = [anchored_text((piece,), words).lower() for piece in anchor]
    start = 0
    for text in map(str.lower, texts):
        if text in spellings[start:]:
            start = spellings.index(text, start) + 1
            shares.append((anchor[start - 1],))
        else:
            shares.append(())
    return shares
