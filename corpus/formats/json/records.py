"""Cuts a file into JSON objects: one a line, or else spread over lines or listed in an array."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from camr.corpus.limits import MAX_LINE_CHARS
from camr.corpus.text.origin import Origin
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import HAN, QUOTED, unquote, with_plain_spaces, without_invisible

_OPENING = re.compile(r'\s*\[?\s*\{\s*"[^"]*"\s*:')
_SPREAD = re.compile(r"\s*(?:\[\s*(?:\{|$)|\{\s*$)")
_PROSE = re.compile(rf'\}}(?=[^{{}}"]*+$)[^{{}}"]*?{HAN}')  # A sentence that begins by quoting some JSON.
_KEY = re.compile(r'"(\w+)"\s*:')
_TOKEN = re.compile(rf"{QUOTED}|[^\s\[\],]")
_ID = re.compile(rf'"id"\s*:\s*({QUOTED}|[0-9]+)')
_LOOK_AHEAD_LINES = 200


class Record(NamedTuple):
    """An object's text, as it stands in the file from `line` on."""

    line: int
    text: str

    @property
    def place(self) -> Place:
        return Place(self.line, self.text.partition("\n")[0])

    def lines(self) -> range:
        return range(self.line, self.line + self.text.count("\n") + 1)

    def id(self) -> str:
        """As far as it can be told in a record that cannot be read."""
        found = _ID.search(self.text.partition("[")[0])
        return unquote(found[1]) if found else ""

    def origin(self, key: str) -> Origin | None:
        """The text under a key, with the invisible characters that `value` leaves out."""
        try:
            return Origin(json.loads(with_plain_spaces(self.text))[key])
        except (ValueError, KeyError):
            return None

    def value(self, source: Source) -> Any:
        text = with_plain_spaces(without_invisible(self.text).strip())
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            problem = f"the line is not JSON ({error.msg.lower()})"
            place = Place(self.line + error.lineno - 1, text.split("\n")[error.lineno - 1], error.colno)
            raise source.fault(problem, "Put one whole object on each line.", place) from None
        except (RecursionError, ValueError):
            problem = "the line nests too deeply, or holds too long a number"
            raise source.fault(problem, "Put one graph on each line.", self.place) from None


def opens_json(line: str, following: Iterator[str]) -> bool:
    return bool(_start(line, following))


def opens_mrp(line: str, following: Iterator[str]) -> bool:
    keys = set(_KEY.findall(_start(line, following)))
    if keys & {"tops", "flavor"}:
        return True
    is_like = "framework" in keys or keys >= {"nodes", "label"} or keys & {"input", "text"} == {"input"}
    return is_like and not keys & {"words", "concept"}


def _start(line: str, following: Iterator[str]) -> str:
    """The start of the first object, or the empty string."""
    if _SPREAD.match(line):
        line = " ".join(chain([line], islice(following, _LOOK_AHEAD_LINES)))
    return line if _OPENING.match(line) and not _PROSE.search(line[-1000:]) else ""


def iter_records(lines: Iterable[str]) -> Iterator[Record]:
    numbered, is_first = enumerate(lines, 1), True
    for number, line in numbered:
        if (bare := without_invisible(line).strip()) and not bare.startswith("#"):
            if is_first and _SPREAD.match(bare):
                yield from _spread_records(chain([(number, line)], numbered))
            else:
                is_first &= not bare.startswith("{")
                yield Record(number, line)


def _spread_records(lines: Iterable[tuple[int, str]]) -> Iterator[Record]:
    """Braces tell where an object ends. Whatever stands between two is a record too, so that it is reported."""
    held: list[str] = []
    depth = first = size = 0
    for number, line in lines:
        start = 0
        for token in _TOKEN.finditer(line):
            if not depth and not without_invisible(token[0]):
                continue
            if not depth and token[0] != "{":
                yield Record(number, line[token.start() :])
                break
            if not depth:
                held, first, start, size = [], number, token.start(), 0
            depth += (token[0] == "{") - (token[0] == "}")
            if not depth:
                yield Record(first, "\n".join([*held, line[start : token.end()]]))
        if depth and size <= MAX_LINE_CHARS:
            held.append(line[start:])
            size += len(line) + 1
    if depth:
        yield Record(first, "\n".join(held))
