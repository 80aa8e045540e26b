"""Tells CAMR text from PENMAN. Where no mark does, the words decide whether `x1`, `x2`, … are anchors."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from camr.corpus.errors import InputError
from camr.corpus.formats.headers import listed_words
from camr.corpus.graph import without_sense
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import QUOTED

_FIELD = re.compile(r"\s*#+\s*::(id|snt|tokens|tok|wid|alignments)\b\s*(.*)", re.IGNORECASE)
_QUOTED = re.compile(QUOTED)
_CAMR_MARK = re.compile(
    r":[^\s():]++\s*+\(\s*+\)|:op[0-9]++\s++x[0-9_x]++/"
    r"|:[^\s():]++\((?:x[0-9][x0-9_]*+|(?=/))(?:/[^\s()]*+)?\)\s*+[(x]"
)
_MARKS = {
    "alignment": re.compile(r"~(?:[a-z]\.?)[0-9]"),
    "variable": re.compile(r"\(\s*+(?![xX][0-9])[^\s()/]++\s*+/"),
    "constant": re.compile(r":[\w-]++\s++(?![xX][0-9])[^\s(]"),
}
_NODE = re.compile(r"\(\s*+[xX]([0-9]{1,9})([0-9xX_]*+)\s*+/\s*+([^\s()]*+)")
_IDS = "the ids x1, x2, …"
_LOOK_AHEAD_LINES = 400
_STEM = 4  # Letters that an English word shares with its lemma.


class Dialect(NamedTuple):
    name: str
    is_marked: bool = False
    doubt: str = ""
    place: Place = Place(0)  # Of the first graph, if its ids were weighed.

    def expecting(self, likely: str | None) -> "Dialect":
        """What was said of another file settles this one, but takes away no anchors that the words bear out."""
        if likely not in ("camr", "penman") or self.is_marked:
            return self
        if (likely, self.name) == ("penman", "camr") and self.place.line and not self.doubt:
            return Dialect(likely, doubt=f"{_IDS} fit the words, but --from calls them variables", place=self.place)
        return Dialect(likely)


@dataclass
class _Sample:
    """One graph's words, and its nodes with ids like `x5`. An id of several words or of characters has no number."""

    words: Sequence[str] = ()
    nodes: list[tuple[int | None, str]] = field(default_factory=list)

    @property
    def numbers(self) -> list[int]:
        return [-1 if number is None else number for number, _ in self.nodes]

    def counts_up(self) -> bool:
        numbers = self.numbers
        return -1 not in numbers and numbers == list(range(numbers[0], numbers[0] + len(numbers)))

    def is_gapless(self) -> bool:
        numbers = sorted(self.numbers)
        return numbers[0] in (0, 1) and numbers == list(range(numbers[0], numbers[0] + len(numbers)))

    def verdicts(self) -> Iterator[str]:
        words, counts_up = [word.lower() for word in self.words if word], self.counts_up()
        stems, text = {word[:_STEM] for word in words if word.isascii()}, " ".join(words)
        for number, concept in self.nodes:
            lemma = without_sense(concept).lower()
            own = words[number - 1] if number and number <= len(words) else ""
            if number is None or (own and lemma and (lemma in own or own in lemma or lemma[:_STEM] == own[:_STEM])):
                yield "agrees"
            elif lemma in words or lemma[:_STEM] in stems or (counts_up and not lemma.isascii() and lemma in text):
                yield "contradicts"
            else:
                yield "unknown"


def tell_dialect(lines: Iterator[Place], source: Source) -> Dialect:
    marks: Counter[str] = Counter()
    keys: set[str] = set()
    samples, first, has_roles = [_Sample()], None, False
    for place in islice((place for place in lines if not _is_comment(place.text)), _LOOK_AHEAD_LINES):
        found = _FIELD.match(place.text)
        if samples[-1].nodes and (found or (place.text[0] == "(" and not samples[-1].words)):
            samples.append(_Sample())
        if found:
            keys.add(found[1].lower().replace("tokens", "tok"))
            samples[-1].words = _words(found[1].lower(), found[2], source) or samples[-1].words
            continue
        bare, first = _QUOTED.sub('""', place.text), first or place
        if _CAMR_MARK.search(bare):
            return Dialect("camr", True)
        has_roles |= ":" in bare
        samples[-1].nodes += [(None if more else int(n), concept) for n, more, concept in _NODE.findall(bare)]
        marks.update({kind: len(pattern.findall(bare)) for kind, pattern in _MARKS.items()})
        if marks.total() >= 5:  # One mark could be a slip in a CAMR file.
            break
    samples = [sample for sample in samples if sample.nodes]
    has_ids = sum(len(sample.nodes) for sample in samples) > marks["variable"] * 2
    if marks["alignment"] or (marks["variable"] and not ("wid" in keys and has_ids)):
        return Dialect("penman", True)
    if not samples:
        return Dialect("camr" if keys & {"snt", "tok", "wid"} and not marks.total() else "penman")
    name, doubt = _by_words(samples, keys, bool(marks["constant"]), has_roles)
    return Dialect(name, False, doubt and f"{_IDS} {doubt}", first or Place(0))


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#") and not _FIELD.match(line)


def _words(key: str, value: str, source: Source) -> Sequence[str]:
    if key == "wid":
        return [token.partition("_")[2] for token in value.split()]
    if key == "tokens":
        with suppress(InputError):
            return listed_words(value.strip(), Place(0), source)
    if key == "id" and source.words_of and value:
        with suppress(KeyError, InputError):
            return source.words_of(value.split()[0])
    return value.split() if key in ("snt", "tok") else ()


def _by_words(samples: list[_Sample], keys: set[str], has_constants: bool, has_roles: bool) -> tuple[str, str]:
    """The dialect, and what is in doubt."""
    verdicts = Counter(verdict for sample in samples for verdict in sample.verdicts())
    agree, contradict = verdicts["agrees"], verdicts["contradicts"]
    counts_up = all(sample.counts_up() for sample in samples)
    if "wid" in keys and not has_roles:  # Lone nodes, as we write them, have no place for a mark.
        return "camr", ""
    if counts_up and contradict > agree:
        return "penman", ""
    if "wid" in keys:
        return "camr", "count up as variables do, and only some fit the words" * (counts_up and contradict > 0)
    if not keys & {"snt", "tok"} and not any(sample.words for sample in samples):
        return "penman", "may be anchors, but there is no sentence to tell by" * (not counts_up)
    if "alignments" in keys and (has_constants or contradict or counts_up):
        return "penman", ""
    if has_constants:
        doubt = "fit the words, but the graphs have constants, which CAMR text writes as nodes: (x3 / -)"
        return "penman", doubt * (agree > 1 and agree > 3 * contradict and not counts_up)
    starts_at_the_top = all(sample.numbers[0] == min(sample.numbers) for sample in samples)
    is_serial = counts_up or (all(map(_Sample.is_gapless, samples)) and (starts_at_the_top or contradict > agree))
    if is_serial and contradict:
        return "penman", "may be variables, as they partly contradict the words"
    is_unclear = 3 * contradict > agree or (counts_up and verdicts["unknown"] > 0)
    return "camr", "may be anchors, but the words do not bear that out" * is_unclear
