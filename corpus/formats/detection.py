"""Tells a file's format from its first lines."""

import re
from collections.abc import Iterator
from itertools import chain

from camr.corpus.formats.tuple_rows import is_row
from camr.corpus.limits import MAX_LINE_CHARS
from camr.corpus.text.strings import QUOTED, without_invisible

TEXT = "text"
EMPTY = "empty"

_HEADER = re.compile(r"#+\s*::(id|snt|tok|wid|camr)\b", re.IGNORECASE)
_GRAPH = re.compile(r"\(\s*[A-Za-z][^\s()/]*\s*(?:/|$)")
_JSON = re.compile(r'\{\s*"[^"]*"\s*:')
_QUOTED = re.compile(QUOTED)
_CAMR_MARK = re.compile(r":[\w-]+\s*\(\s*\)|:[\w-]+\(x[0-9][x0-9_]*(?:/[^\s()]*)?\)\s*[(x]|:op[0-9]+\s+x[0-9_x]+/")
_PENMAN_MARK = re.compile(r"~(?:[a-z]\.?)[0-9]|\(\s*(?![xX][0-9])[^\s()/]+\s*/|:[\w-]+\s+(?![xX][0-9])[^\s(]")
# A title or a licence may stand above the data, but not more lines of them than this.
_PREAMBLE_LINES = 5
_LOOK_AHEAD_LINES = 400


def sniff(lines: Iterator[str], *, patient: bool = True) -> tuple[str, Iterator[str]]:
    """The format (or TEXT, or EMPTY), and all the lines again.

    Unless `patient`, the first line of plain text settles it, so that someone typing sentences gets an answer to each.
    """
    seen: list[str] = []
    return _format_of(_bare_lines(lines, seen), _PREAMBLE_LINES if patient else 0), chain(seen, lines)


def _bare_lines(lines: Iterator[str], seen: list[str]) -> Iterator[str]:
    size = 0
    for line in lines:
        seen.append(line)
        if bare := without_invisible(line[:10_000]).strip(" \u3000\xa0\x85"):
            yield bare
        size += len(line) + 1
        if size > MAX_LINE_CHARS:
            return


def _format_of(lines: Iterator[str], patience: int) -> str:
    found = EMPTY
    for line in lines:
        bare = line.strip()
        if _HEADER.match(bare) or _GRAPH.match(bare):
            return _dialect(chain([bare], lines))
        if _JSON.match(bare):
            return "json"
        if is_row(line):
            return "tuples"
        if bare and not bare.startswith("#"):
            found, patience = TEXT, patience - 1
            if patience < 0:
                break
    return found


def _dialect(lines: Iterator[str]) -> str:
    """CAMR text or PENMAN. Graphs with ids like `x5` and no mark of either are CAMR text if they have sentences."""
    has_sentence = False
    evidence = 0
    for _, line in zip(range(_LOOK_AHEAD_LINES), lines, strict=False):
        if header := _HEADER.match(line.strip()):
            key = header[1].lower()
            if key == "wid":
                return "camr"
            has_sentence |= key in ("snt", "tok")
        elif not line.lstrip().startswith("#"):
            bare = _QUOTED.sub('""', line)
            if _CAMR_MARK.search(bare):
                return "camr"
            # One mark could be a slip in a CAMR file.
            evidence += len(_PENMAN_MARK.findall(bare))
            if evidence >= 5:
                break
    return "camr" if has_sentence and not evidence else "penman"
