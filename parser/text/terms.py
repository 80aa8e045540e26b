"""The user's own terms, and where a sentence has them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise

from camr.corpus.text.strings import has_chinese, split_sentences, split_words
from camr.parser.model import Mention, Utterance
from camr.parser.text.splitting.look_alikes import with_usual_characters
from camr.parser.text.splitting.tokens import token_spans

# One character for one: case and width do not count.
_PLAIN = {code: lower for code in range(0x41, 0x530) if len(lower := chr(code).lower()) == 1}
_PLAIN |= {code + 0xFEE0: chr(code).lower() for code in range(0x21, 0x7F)}
_PREFIX = 2
_STOPS = frozenset("。｡!?")


def plain(words: tuple[str, ...]) -> str:
    """The spelling by which a term is matched."""
    return "".join(with_usual_characters(words)).translate(_PLAIN)


class Terms:
    """Made from each term's `plain` spelling, and its type or the empty string. `spaced` are those that hold spaces."""

    def __init__(self, types: Mapping[str, str], spaced: frozenset[str]) -> None:
        self._types, self._spaced = types, spaced
        # So that a place in the text costs two look-ups, however many terms there are.
        sizes: dict[str, set[int]] = {}
        for term in types:
            sizes.setdefault(term[:_PREFIX], set()).add(len(term))
        self._sizes = {prefix: tuple(sorted(own, reverse=True)) for prefix, own in sizes.items()}
        self._has_stops = not _STOPS.isdisjoint("".join(types))

    def marked(self, utterance: Utterance) -> Utterance:
        """With its mentions. Raw text is cut at their ends, so that each is made of whole runs."""
        mentions = tuple(self._mentions(utterance.words, utterance.raw)) if self._types else ()
        if not mentions:
            return utterance
        text, ends = "".join(utterance.words), (end for mention in mentions for end in mention[:2])
        cuts = sorted({0, *accumulate(map(len, utterance.words)), *ends})
        return utterance._replace(words=tuple(text[start:end] for start, end in pairwise(cuts)), mentions=mentions)

    def split_sentences(self, text: str) -> list[str]:
        """The stop inside a term, as in Yahoo!, ends no sentence."""
        pieces = split_sentences(text)
        if not self._has_stops or len(pieces) < 2:
            return pieces
        inside = {gap for start, end, _ in self._mentions(split_words(text), True) for gap in range(start + 1, end + 1)}
        joined, size = [""], 0
        for piece, later in pairwise([*pieces, ""]):
            joined[-1] += piece
            size += len("".join(split_words(piece)))
            if later and (size not in inside or "\n" in piece[-1] + later[0]):
                joined.append("")
        return joined

    def _mentions(self, runs: Sequence[str], is_raw: bool) -> Iterator[Mention]:
        """From the left, the longest first. Words that were given are kept, so a term must be whole words of those."""
        text, spaces = plain(tuple(runs)), set(accumulate(map(len, runs), initial=0))
        held: set[int] | None = None
        free = 0
        for start in range(len(text)):
            for size in (*self._sizes.get(text[start : start + _PREFIX], ()), 1) if start >= free else ():
                if (end := start + size) > len(text) or (term := text[start:end]) not in self._types:
                    continue
                if is_raw:
                    held = _held_gaps(runs) if held is None else held
                    fits = held.isdisjoint((start, end)) and self._may_cross(term, start, spaces)
                else:
                    fits = start in spaces and end in spaces
                if fits:
                    yield Mention(start, free := end, self._types[term])
                    break

    def _may_cross(self, term: str, start: int, spaces: set[int]) -> bool:
        """A space between Chinese characters may part two clauses. One beside Latin text is only a matter of style."""
        crossed = (gap for gap in range(1, len(term)) if start + gap in spaces)
        return term in self._spaced or not any(has_chinese(term[gap - 1]) and has_chinese(term[gap]) for gap in crossed)


NO_TERMS = Terms({}, frozenset())


def _held_gaps(runs: Sequence[str]) -> set[int]:
    """Those inside a Latin word, a number or an address: AI is no term in MAIL, nor 360 in 360万."""
    return {
        first + gap
        for run, first in zip(runs, accumulate(map(len, runs), initial=0), strict=False)
        for start, end, _ in token_spans(run)
        for gap in range(start + 1, end)
    }
