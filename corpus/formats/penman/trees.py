"""What the PENMAN reader and writer agree on, and the way to and from `penman`'s trees.

`~e.N` can only name whole words. The rest of an alignment goes in the header's `::camr` line, under a key that
survives reformatting: a node's variable, `n1 :arg0 2` for the second `:arg0` of n1, with ` value` for its constant.
"""

import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import penman

from camr.corpus.formats.blocks import Block
from camr.corpus.graph import Anchor, NamePart, Piece
from camr.corpus.limits import MAX_EDGES
from camr.corpus.text.source import Source
from camr.corpus.text.strings import QUOTED, with_plain_spaces

# A variable and its branches. A branch is a role, or `/`, with a text or another tree.
Tree = tuple[str, list[tuple[str, Any]]]

VALUE = " value"
_QUOTED = re.compile(QUOTED)
_BRACKET = re.compile(r"[()]")
_MORE = re.compile(r"(?:\s|#.*)*+(\S)")
_NO_CONCEPT = re.compile(r'\(\s*+(?![^\s()/:]++\s*+/\s*+(?:[^\s()/:~#"]|"_*+"))')
# `penman` would log these and go on.
_GAPS = (
    (_NO_CONCEPT, "the node has no concept", 'Write it as (a / concept), or as (a / "#concept") if it needs quotes.'),
    (re.compile(r":[^\s():\"]*+\s*+[:)]"), "the role leads to no node", "Put a node or a value after it."),
    (re.compile(r":(?![^\s():/\"~])"), "the role has no name", "Write one, such as :ARG0."),
)
_DEEPEST_INDENT = 30


class BranchKeys(Counter[tuple[str, str]]):
    def next(self, variable: str, role: str) -> str:
        self[variable, role] += 1
        return f"{variable} :{role} {self[variable, role]}"


def name_anchor(parts: Iterable[NamePart]) -> Anchor:
    """A name with no alignment of its own lies where its parts do."""
    return tuple(sorted({Piece(word) for part in parts for word, _ in part.anchor}))


def branches_of(tree: Tree) -> Iterator[tuple[Tree, int]]:
    """Each branch in written order, as its node and its place there. A node's `/` follows the branch leading to it."""
    stack = [(tree, iter(range(len(tree[1]))))]
    while stack:
        node, rest = stack[-1]
        for place in rest:
            yield node, place
            if isinstance(target := node[1][place][1], tuple):
                stack.append((target, iter(range(len(target[1])))))
                break
        else:
            stack.pop()


def parse_tree(text: str, block: Block, source: Source) -> Tree:
    text = with_plain_spaces(text)
    # Blanking the strings keeps every offset.
    bare = _QUOTED.sub(lambda found: '"' + "_" * (len(found[0]) - 2) + '"', text)
    if not bare.lstrip().startswith("("):
        place = block.place_at(text, len(text) - len(text.lstrip()))
        raise source.fault("a graph should begin here", "Begin it with '(', or a comment with '#'.", place)
    bare = bare[: _end_of_graph(bare, block, source, text)]
    source.check_size(block.place, nodes=bare.count("("), edges=min(bare.count(":"), MAX_EDGES + 1))
    for pattern, problem, remedy in _GAPS:
        if gap := pattern.search(bare):
            raise source.fault(problem, remedy, block.place_at(text, gap.start()))
    lines = text[: len(bare)].split("\n")
    try:
        with _room_for(bare.count("(")):
            return next(penman.iterparse(lines)).node
    except penman.DecodeError as error:
        offset = sum(len(line) + 1 for line in lines[: (error.lineno or 1) - 1]) + (error.offset or 0)
        remedy = "Write :role before each node or value, and quote text that holds a space or any of ( ) : / ~ #."
        raise source.fault("this is not PENMAN", remedy, block.place_at(text, offset)) from None


def _end_of_graph(bare: str, block: Block, source: Source, text: str) -> int:
    depth = 0
    for bracket in _BRACKET.finditer(bare):
        depth += 1 if bracket[0] == "(" else -1
        if not depth:
            if more := _MORE.match(bare, bracket.end()):
                place = block.place_at(text, more.start(1))
                raise source.fault("this comes after the graph's last bracket", "Remove it, or an earlier ')'.", place)
            return bracket.end()
    problem = f"the graph ends with {depth} bracket{'s' * (depth > 1)} still open"
    raise source.fault(problem, "Add the missing ')'.", block.place_at(text, len(text.rstrip())))


def format_tree(tree: Tree, depth: int) -> str:
    # Indenting a long chain would take quadratic space.
    with _room_for(depth):
        return penman.format(penman.Tree(tree), indent=6 if depth <= _DEEPEST_INDENT else None)


@contextmanager
def _room_for(depth: int) -> Iterator[None]:
    """`penman` recurses twice a level. Calls within Python use no C stack, so raising the limit is safe."""
    if depth < 100:
        yield
        return
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + 2 * depth)
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)
