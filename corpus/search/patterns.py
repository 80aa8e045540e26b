"""Read a pattern: `(放-* :arg2 *)` is a node with an edge, and `:arg1(把)` an edge from any node."""

import re
from collections.abc import Callable
from fnmatch import translate
from functools import lru_cache
from typing import NamedTuple

from camr.corpus.errors import CamrError
from camr.corpus.graph import forward_role, is_inverted
from camr.corpus.text.strings import QUOTED, shortened, unquote, without_invisible

Test = Callable[[str], bool]
MAX_PATTERN_CHARS, MAX_PATTERN_DEPTH = 2000, 50

_ID = r"(?:[xX][0-9][0-9xX_]*+\s*+|(?:[a-z][0-9]*+|\*)\s++)/\s*+"  # Ids may be pasted with the rest, and say nothing.
_CONCEPT = re.compile(rf"(?:{_ID})?({QUOTED}|(?:[^\s():]|:(?=[0-9]))++)")
_ROLE = re.compile(rf":([^\s():]++)(?:(?:\(|\s++\((?=\s*+\)))\s*+(?:{_ID})?({QUOTED}|[^\s():]*+)\s*+\))?")
_NAME = re.compile(r"(?<![:\w-])name\s*+:", re.IGNORECASE)
_OPEN, _CLOSE = re.compile(r"\("), re.compile(r"\)")
_ANY_WORDS, _GAP = re.compile(r"\*|[xX][0-9][0-9xX_]*"), re.compile(r"…+|\.{3}")  # 在…上 is written 在上.
_NARROW = str.maketrans("（）：＊｜", "():*|")  # As a Chinese input method types them.
_EXAMPLES = "Write CAMR text with * for anything, as in ':arg1(把)' or '(放-* :arg2 *)'."


class EdgePattern(NamedTuple):
    """`role` is tested with any `-of` turned round. With no `words`, the edge may have any or none."""

    role: Test
    is_inverted: bool
    words: Test | None
    end: "NodePattern"


class NodePattern(NamedTuple):
    concept: Test | None = None
    edges: tuple[EdgePattern, ...] = ()
    has_parts: bool = False  # Whether the whole pattern looks inside a name.


def read_pattern(text: str) -> NodePattern:
    if len(text) > MAX_PATTERN_CHARS:
        raise CamrError(f"the pattern is longer than the limit of {MAX_PATTERN_CHARS:,} characters. Shorten it.")
    return _Reader(text).whole()


class _Reader:
    def __init__(self, text: str) -> None:
        pieces = re.split(f"({QUOTED})", without_invisible(text))
        self._text = "".join(piece if at % 2 else piece.translate(_NARROW) for at, piece in enumerate(pieces)).strip()
        self._text = self._text.replace("|:", "|")
        self._at = 0

    def whole(self) -> NodePattern:
        pattern = self._node(0) or NodePattern()
        pattern = pattern._replace(edges=pattern.edges + self._edges(0), has_parts=bool(_NAME.search(self._text)))
        if self._at < len(self._text) or not self._text:
            raise self._error()
        return pattern

    def _take(self, token: re.Pattern[str]) -> re.Match[str] | None:
        if found := token.match(self._text, self._at):
            self._at = len(self._text) - len(self._text[found.end() :].lstrip())
        return found

    def _node(self, depth: int) -> NodePattern | None:
        if depth > MAX_PATTERN_DEPTH:
            raise CamrError(f"the pattern is nested deeper than the limit of {MAX_PATTERN_DEPTH}. Shorten it.")
        if not self._take(_OPEN):
            return NodePattern(_concept_test(found[1])) if (found := self._take(_CONCEPT)) else None
        found = self._take(_CONCEPT)
        pattern = NodePattern(_concept_test(found[1]) if found else None, self._edges(depth))
        if not self._take(_CLOSE):
            raise self._error()
        return pattern

    def _edges(self, depth: int) -> tuple[EdgePattern, ...]:
        edges = []
        while found := self._take(_ROLE):
            roles, words = found[1].lower().split("|"), found[2]
            if len(set(map(is_inverted, roles))) > 1:
                raise CamrError(f"the roles of :{found[1]} point both ways. Search for each by itself.")
            # The * of `:arg1(*)` asks for some relation word.
            test = None if words is None else _test("?*" if _ANY_WORDS.fullmatch(words) else _GAP.sub("", words))
            role = _test("|".join(map(forward_role, roles)))
            edges.append(EdgePattern(role, is_inverted(roles[0]), test, self._node(depth + 1) or NodePattern()))
        return tuple(edges)

    def _error(self) -> CamrError:
        rest = self._text[self._at :]
        problem = f"cannot be read from {shortened(rest)} on" if rest else "lacks a ')'" if self._text else "is empty"
        return CamrError(f"the pattern {problem}. {_EXAMPLES}")


def _concept_test(text: str) -> Test | None:
    return None if text == "*" else _test(text)


def _test(text: str) -> Test:
    """Case does not count. Quoted text is taken as it is, and a square bracket always."""
    choices = (translate(choice.replace("[", "[[]")) for choice in text.split("|"))
    pattern = re.compile("|".join(choices) if unquote(text) == text else re.escape(unquote(text)), re.IGNORECASE)
    return lru_cache(maxsize=1 << 14)(lambda label: bool(pattern.fullmatch(label)))
