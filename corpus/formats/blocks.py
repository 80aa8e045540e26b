"""Cuts CAMR text and PENMAN into sentences: `# ::key value` lines, then a bracketed graph."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from camr.corpus.errors import InputError
from camr.corpus.limits import MAX_LINE_CHARS
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import QUOTED, without_invisible

_FIELD_LINE = re.compile(r"#+\s*::(\S*)")
_QUOTED = re.compile(QUOTED)
_BRANCH_STARTS = frozenset(":)")
_ONCE_A_SENTENCE = frozenset({"id", "snt", "tok", "wid"})
_HEADER = re.compile(r"\s*#+\s*::(id|snt|tok|wid|camr)\b", re.IGNORECASE)
_GRAPH = re.compile(r"\s*\(\s*[A-Za-z][^\s()/]*\s*(?:/|$)")
_CAMR_MARK = re.compile(r":[\w-]+\s*\(\s*\)|:[\w-]+\(x[0-9][x0-9_]*(?:/[^\s()]*)?\)\s*[(x]|:op[0-9]+\s+x[0-9_x]+/")
_PENMAN_MARK = re.compile(r"~(?:[a-z]\.?)[0-9]|\(\s*(?![xX][0-9])[^\s()/]+\s*/|:[\w-]+\s+(?![xX][0-9])[^\s(]")
_LOOK_AHEAD_LINES = 400


def opens_block(line: str) -> bool:
    return bool(_HEADER.match(line) or _GRAPH.match(line))


def opens_camr(first: str, following: Iterator[str]) -> bool:
    """Graphs with ids like `x5`, and no mark of CAMR text or of PENMAN, are CAMR text if they have sentences."""
    has_sentence, penman_marks = False, 0
    for line in islice(chain([first], following), _LOOK_AHEAD_LINES if opens_block(first) else 0):
        if header := _HEADER.match(line):
            if header[1].lower() == "wid":
                return True
            has_sentence |= header[1].lower() in ("snt", "tok")
        elif not line.lstrip().startswith("#"):
            bare = _QUOTED.sub('""', line)
            if _CAMR_MARK.search(bare):
                return True
            # One mark could be a slip in a CAMR file.
            penman_marks += len(_PENMAN_MARK.findall(bare))
            if penman_marks >= 5:
                break
    return has_sentence and not penman_marks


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

    def ends_before(self, line: str) -> bool:
        """Whether a line that opens with a bracket begins another graph."""
        for earlier in self.body[self.counted :]:
            bare = _QUOTED.sub("", earlier)
            self.depth += bare.count("(") - bare.count(")")
        self.counted = len(self.body)
        if self.depth <= 0:
            return self.body[0].lstrip().startswith("(") or not self.header
        return line[0] == "(" and not self.body[-1].strip()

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
                    yield block
                    block = Block()
                block.keys.add(key)
            elif not block.body or block.size > MAX_LINE_CHARS:
                continue
            else:
                line = ""
        elif first == "(" and block.body and block.ends_before(line):
            yield block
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
        yield block
