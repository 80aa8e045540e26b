"""Cuts CAMR text and PENMAN into sentences: `# ::key value` lines, then a bracketed graph."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from camr.corpus.errors import InputError
from camr.corpus.limits import MAX_LINE_CHARS
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import QUOTED, split_words, without_invisible

_FIELD_LINE = re.compile(r"#+\s*::(\S*)")
_QUOTED = re.compile(QUOTED)
_BRANCH_STARTS = frozenset(":)")
_ONCE_A_SENTENCE = frozenset({"id", "snt", "tok", "wid"})
_HEADER = re.compile(r"\s*#+\s*::(id|snt|tok|wid|camr)\b", re.IGNORECASE)
_GRAPH = re.compile(r"\s*\(\s*[A-Za-z][^\s()/]*\s*(?:/|$)")
# A sentence can open with a bracket too: (A/B测试)的结果.
_PROSE = re.compile(r"\s*\((?:[^():\"]*+\)[\s)]*+(?:[^\s():#]|:[^A-Za-z])|[A-Z]\w*+/[!-~]*+[^\x00-\x7f][^:]*$)")
_ID = re.compile(r"::id\s+(.*?)(?:\s::|$)", re.IGNORECASE)
_ENDS_IN_ROLE = re.compile(r":[^\s():]++(?:\s*+\(\s*+\)|\([^()]*+\))?\s*$")
_WITHOUT_FIRST_BRACKET = re.compile(r"[A-Za-z]\w*+\s*+/")


def opens_block(line: str) -> bool:
    return bool(_HEADER.match(line) or (_GRAPH.match(line) and not _PROSE.match(line)))


def _depth(line: str) -> int:
    bare = _QUOTED.sub("", line)
    return bare.count("(") - bare.count(")")


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


class Block:
    """The lines of one sentence. `body` keeps a line for each of the file's, so that places can be worked out."""

    __slots__ = ("body", "body_line", "counted", "depth", "error", "header", "keys", "size")

    def __init__(self) -> None:
        self.header: list[Place] = []
        self.keys: set[str] = set()
        self.body: list[str] = []
        self.error: InputError | None = None
        self.body_line = self.size = self.depth = self.counted = 0

    @property
    def place(self) -> Place:
        return self.header[0] if self.header else Place(self.body_line, self.body[0] if self.body else "")

    def header_lines(self) -> list[int]:
        return [place.line for place in self.header]

    def lines(self) -> list[int]:
        return self.header_lines() + [number for number, line in enumerate(self.body, self.body_line) if line]

    def graph_text(self, source: Source) -> str:
        """The graph's lines as one text. Raises the fault of a block that has no usable graph."""
        if self.error:
            raise self.error
        if not self.body:
            raise source.fault("the sentence has no graph", "Add its graph, or remove its header.", self.place)
        return without_invisible("\n".join(self.body))

    def place_at(self, text: str, offset: int) -> Place:
        """Where an offset into `graph_text` lies in the file."""
        start = text.rfind("\n", 0, offset) + 1
        end = text.find("\n", offset)
        line = text[start:end] if end >= 0 else text[start:]
        return Place(self.body_line + text.count("\n", 0, offset), line, offset - start + 1)

    def sentence_id(self) -> str:
        """As far as it can be told in a block that cannot be read."""
        ids = (_ID.search(" ".join(split_words(place.text))) for place in self.header)
        return next((found[1] for found in ids if found), "")

    def ends_before(self, line: str) -> bool:
        """Whether a line that opens with neither a role nor a closing bracket begins another graph."""
        self.depth += sum(map(_depth, self.body[self.counted :]))
        self.counted = len(self.body)
        bare, last = without_invisible(line).lstrip(), without_invisible(self.body[-1]).strip()
        has_bracket = self.body[0].lstrip().startswith("(")
        is_outermost = _indent(line) <= _indent(self.body[0])
        if not bare.startswith("("):
            stands_apart = has_bracket and bool(not last or _WITHOUT_FIRST_BRACKET.match(bare))
            return self.depth <= 0 and (stands_apart or (is_outermost and not self.header))
        if last and _ENDS_IN_ROLE.search(last[-200:]):
            return self.depth <= 0 and is_outermost and not self.header
        if self.depth <= 0:
            return has_bracket or not self.header
        return is_outermost and not (last and self.header)

    def parted(self) -> Iterator["Block"]:
        """In a file with a graph a line, one that breaks off after a role has taken the next line for its node."""
        body = self.body
        if self.header or len(body) < 2 or body[1][:1] != "(" or sum(map(_depth, body)) <= 0 or self.error:
            yield self
            return
        starts = [0, *(place for place, line in enumerate(body) if place and line[:1] == "(")]
        for start, end in pairwise((*starts, len(body))):
            part = Block()
            part.body, part.body_line = body[start:end], self.body_line + start
            yield part

    def ends_before_field(self, key: str) -> bool:
        return bool(self.body) or (key in self.keys and key in _ONCE_A_SENTENCE)


def iter_blocks(lines: Iterable[str], source: Source) -> Iterator[Block]:
    """Blank lines may be missing or doubled, so headers and brackets decide where a sentence ends."""
    block = Block()
    for number, line in enumerate(lines, 1):
        bare = line.lstrip()
        first = bare[:1]
        if first in _BRANCH_STARTS and block.body and block.size + len(line) < MAX_LINE_CHARS:
            block.size += len(line) + 1  # Nearly every line is of this kind, and needs none of the tests below.
            block.body.append(line)
            continue
        if first > "~":
            bare = without_invisible(bare).lstrip()
            first = bare[:1]
        field = None
        if first == "#" or not first:
            field = _FIELD_LINE.match(bare)
            if field:
                key = field[1].lower()
                if block.ends_before_field(key):
                    yield from block.parted()
                    block = Block()
                block.keys.add(key)
            elif not block.body or block.size > MAX_LINE_CHARS:
                continue
            else:
                line = ""
        elif block.body and first not in _BRANCH_STARTS and block.ends_before(line):
            yield from block.parted()
            block = Block()
        block.size += len(line) + 1
        if line and block.size > MAX_LINE_CHARS:
            problem = f"the graph is longer than the limit of {MAX_LINE_CHARS:,} characters"
            block.error = block.error or source.fault(problem, "Split it into shorter sentences.", Place(number))
            line = bare = bare[:80]
            if block.body or len(block.header) > 9:
                continue
        if field:
            block.header.append(Place(number, bare))
        else:
            block.body_line = block.body_line or number
            block.body.append(line)
    if block.body or block.keys & _ONCE_A_SENTENCE:
        yield from block.parted()
