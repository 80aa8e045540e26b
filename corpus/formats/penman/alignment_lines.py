"""JAMR's and ISI's alignments, which stand in a graph's header. They are put into its tree as `~e.N` marks.

Both name a node by its path from the top. JAMR (`2-4|0.1+0.1.0`) counts branches from 0 and passes over second
mentions; its spans leave out their end. ISI (`2-1.2`, `1-1.2.r` for a role) counts all branches, from 1.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from camr.corpus.formats.blocks import Block
from camr.corpus.formats.headers import ALIGNMENT_KEYS, header_fields
from camr.corpus.formats.penman.trees import Tree, branches_of
from camr.corpus.graph import NAME, Piece
from camr.corpus.limits import MAX_WORDS
from camr.corpus.names import OPERAND, share_out
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import shortened, unquote

_PATH = r"[0-9]{1,6}(?:\.[0-9]{1,6})*+"
_JAMR = re.compile(rf"\*?([0-9]{{1,6}})-([0-9]{{1,6}})\|({_PATH}(?:\+{_PATH})*+)")
_ISI = re.compile(rf"([0-9]{{1,6}})-({_PATH})(\.r)?")
_SPAN = re.compile(r"([0-9]{1,6})-([0-9]{1,6})")
_REMEDY = "Align the graph again, or remove the line."


class Alignment(NamedTuple):
    """Words, counted from 0, for a branch's concept or value, or for its role."""

    node: Tree
    branch: int
    words: Sequence[int]
    is_role: bool = False


class _UnusableError(Exception):
    pass


def apply_alignment_lines(tree: Tree, words: Sequence[str] | None, block: Block, source: Source) -> bool:
    """Mark the tree from `::alignments`, or else from `::node` lines. False if neither is there and usable."""
    fields = [(key.lower(), value, place) for place in block.header for key, value in header_fields(place.text)]
    lines = [(value, place) for key, value, place in fields if key == "alignments" and value]
    listed = [(value.split(), place) for key, value, place in fields if key == "node" and len(value.split()) > 1]
    if not lines and not listed:
        return False
    paths, length = _Paths(tree), MAX_WORDS if words is None else len(words)
    attempts = [("::alignments line", lines[0][1], paths.from_line(lines, listed))] if lines else []
    attempts += [("::node lines", listed[0][1], paths.from_nodes(listed))] if listed else []
    if _is_ours(tree, [key for key, _, _ in fields]):
        name, place, _ = attempts[0]
        source.notify(
            f"the {name} cannot be used: the graph was converted since, and may have been reordered", _REMEDY, place
        )
        return False
    for name, place, alignments in attempts:
        try:
            found = [_within(alignment, length) for alignment in alignments]
        except _UnusableError as error:
            problem = f"the {name} cannot be used: {error}"
            if source.needs_anchors and alignments is attempts[-1][2]:
                raise source.fault(problem, _REMEDY, place) from None
            source.notify(problem, _REMEDY, place)
        else:
            mark(found, words or ())
            return True
    return False


def mark(alignments: Iterable[Alignment], words: Sequence[str]) -> None:
    """A part of a name that shares its words with the others keeps the one that spells it."""
    merged: dict[tuple[int, int, bool], Alignment] = {}
    for each in alignments:
        key = id(each.node), each.branch, each.is_role
        merged[key] = each._replace(words=sorted({*each.words, *(merged[key].words if key in merged else ())}))
    for node in {id(each.node): each.node for each in merged.values() if each.node[1][0][1] == NAME}.values():
        _narrow_parts(node, merged, words)
    for node, branch, indices, is_role in merged.values():
        role, target = node[1][branch]
        suffix = "~e." + ",".join(map(str, indices))
        node[1][branch] = (role + suffix, target) if is_role else (role, target + suffix)


def _narrow_parts(name: Tree, merged: dict[tuple[int, int, bool], Alignment], words: Sequence[str]) -> None:
    if whole := merged.get((id(name), 0, False)):
        parts = [at for at, (role, text) in enumerate(name[1]) if OPERAND.fullmatch(role[1:]) and isinstance(text, str)]
        anchor = tuple(Piece(index + 1) for index in whole.words)
        for at, share in zip(parts, share_out(anchor, [unquote(name[1][at][1]) for at in parts], words), strict=True):
            if share and merged.get((id(name), at, False), whole).words == whole.words:
                merged[id(name), at, False] = Alignment(name, at, [share[0].word - 1])


def _is_ours(tree: Tree, keys: list[str]) -> bool:
    """Format 1 carried the lines along above the words, and renamed the variables."""
    first = next(place for place, key in enumerate(keys) if key in ALIGNMENT_KEYS)
    return tree[0] == "n1" and {"snt", "tok"} <= set(keys[first:])


def _within(alignment: Alignment, length: int) -> Alignment:
    if not alignment.words:
        raise _UnusableError("a span ends where it starts, or before")
    if alignment.words[-1] >= length:
        raise _UnusableError(f"it points at word {alignment.words[-1]}, counted from 0, and there are {length}")
    return alignment


class _Paths:
    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.variables = {node[0]: node for node, _ in branches_of(tree)}

    def from_line(self, lines: list[tuple[str, Place]], listed: list[tuple[list[str], Place]]) -> Iterator[Alignment]:
        concepts = {cells[0]: _concept_and_span(cells)[0] for cells, _ in listed}
        for item in (item for value, _ in lines for item in value.split()):
            if found := _JAMR.fullmatch(item):
                for path in found[3].split("+"):
                    node, branch = self.target(path, counts_mentions=False)
                    if unquote(node[1][branch][1]) != (concept := concepts.get(path)) and concept is not None:
                        raise _UnusableError(
                            f"by the ::node lines, {path} is {shortened(concept)}, not as in the graph"
                        )
                    yield Alignment(node, branch, range(int(found[1]), int(found[2])))
            elif found := _ISI.fullmatch(item):
                find = self.branch if found[3] else self.target
                yield Alignment(*find(found[2], counts_mentions=True), [int(found[1])], bool(found[3]))
            else:
                raise _UnusableError(f"{shortened(item)} is in neither JAMR's form (2-3|0.1) nor ISI's (2-1.2)")

    def from_nodes(self, listed: list[tuple[list[str], Place]]) -> Iterator[Alignment]:
        """A node is listed by its path or its variable, or else known by a concept that no other has."""
        by_text: dict[str, list[tuple[Tree, int]]] = {}
        for node, branch in branches_of(self.tree):
            if isinstance(text := node[1][branch][1], str) and (not branch or text not in self.variables):
                by_text.setdefault(unquote(text), []).append((node, branch))
        for cells, _ in listed:
            concept, span = _concept_and_span(cells)
            places = by_text.get(concept, [])
            if span and len(places) > 1:
                node, branch = (
                    (self.variables[cells[0]], 0) if cells[0] in self.variables else self.target(cells[0], False)
                )
                places = [place for place in places if place[0] is node and place[1] == branch]
            if span and not places:
                raise _UnusableError(f"the graph has no {shortened(concept)} at {shortened(cells[0])}")
            if span:
                yield Alignment(*places[0], range(int(span[1]), int(span[2])))

    def target(self, path: str, counts_mentions: bool) -> tuple[Tree, int]:
        if path in ("0", "1"):
            return self.tree, 0
        node, branch = self.branch(path, counts_mentions)
        return (child, 0) if isinstance(child := node[1][branch][1], tuple) else (node, branch)

    def branch(self, path: str, counts_mentions: bool) -> tuple[Tree, int]:
        top, *steps = path.split(".")
        child: object = self.tree if top in ("0", "1") and re.fullmatch(_PATH, path) else None
        found = None
        for step in steps:
            if not isinstance(child, tuple):
                found = None
                break
            targets = enumerate(target for _, target in child[1])
            own = [
                at
                for at, to in targets
                if at and (counts_mentions or isinstance(to, tuple) or to not in self.variables)
            ]
            found = (child, own[place]) if 0 <= (place := int(step) - int(top)) < len(own) else None
            child = found and child[1][found[1]][1]
        if found is None:
            raise _UnusableError(f"the graph has no branch at {shortened(path)}")
        return found


def _concept_and_span(cells: list[str]) -> tuple[str, re.Match[str] | None]:
    span = _SPAN.fullmatch(cells[-1]) if len(cells) > 2 else None
    # JAMR lists some unaligned nodes with an empty span.
    return unquote(" ".join(cells[1 : -1 if span else None])), span if span and span[1] != span[2] else None
