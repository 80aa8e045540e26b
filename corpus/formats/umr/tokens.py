"""UMR's graphs are looser than PENMAN's: `1/3`, `15:30` and `3~5` need no quotes, and strings have no escapes."""

import re

from camr.corpus.text.strings import QUOTED, quote

_ENDS = r"(?![^\s):#])"
# A colon inside a token (15:30) is told from the start of a role by the letter after it.
_COLON = r":(?![A-Za-z])"
_TOKEN = re.compile(
    rf"""
    {QUOTED}{_ENDS}
    | "(?P<string>[^\n]{{1,200}}?)"{_ENDS}
    | (?P<node>\(\s*+[^\s()/:"\#]++\s*+/\s*+) (?P<concept>(?!"[^\n]{{0,200}}?"{_ENDS})(?:[^\s():]|{_COLON})++)?
    | (?P<role>:[^\s():/"\#]++\s*+) (?P<value>(?![":])(?:[^\s():\#]|{_COLON})++)?
    | (?P<comment>\#.*)
    """,
    re.VERBOSE,
)
_NEEDS_QUOTES = re.compile('[/:~"#]')


def as_penman(text: str) -> str:
    """The graph with such tokens quoted and its comments removed. Every line keeps its number."""
    return _TOKEN.sub(_respelled, text)


def _respelled(token: re.Match[str]) -> str:
    if token["comment"]:
        return ""
    if token["string"]:
        return quote(token["string"])
    bare = token["concept"] or token["value"] or ""
    return (token["node"] or token["role"]) + quote(bare) if _NEEDS_QUOTES.search(bare) else token[0]
