"""UMR's alignment lines, such as `s1x: 3-4, 7-7`. A span counts from 1 and includes its end.

`0-0`, `-1--1`, `undefined-undefined` or no line means no anchor.
"""

import re
from collections.abc import Iterator, Sequence

from camr.corpus.formats.penman.alignment_lines import Alignment
from camr.corpus.formats.penman.trees import Tree, branches_of
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import shortened

_END = r"(-1|[0-9]{1,6}+|undefined)"
_SPAN = re.compile(rf"{_END} ?- ?{_END}")
_LINK = re.compile(rf"(?P<variable>[^\s:]+) ?:(?P<spans>(?:[ ,]|{_SPAN.pattern})*+)(?:#.*)?")
_NO_WORD = ("0", "-1", "undefined")


def is_link(line: str) -> bool:
    return bool((link := _LINK.fullmatch(line)) and link["spans"].strip())


def read_alignments(links: list[Place], tree: Tree, tokens: Sequence[range], source: Source) -> Iterator[Alignment]:
    """`tokens` has, for each token that the file numbers, the places of its words."""
    nodes = {node[0]: node for node, _ in branches_of(tree)}
    for place in links:
        if not (link := _LINK.fullmatch(place.text)):
            raise source.fault("this is no alignment", "Write it as 's1x: 3-4', or 's1x: 0-0' for no words.", place)
        for first, last in _SPAN.findall(link["spans"]):
            if first in _NO_WORD and last in _NO_WORD:
                continue
            if first in _NO_WORD or last in _NO_WORD or not 0 < int(first) <= int(last) <= len(tokens):
                if not source.needs_anchors:
                    continue
                problem = f"the span {first}-{last} is not within the sentence's {len(tokens)} words"
                raise source.fault(problem, "Count words from 1, and give the first and the last.", place)
            if link["variable"] not in nodes:
                problem = f"no node has the variable {shortened(link['variable'])}, so its alignment is left out"
                source.notify(problem, "Correct the variable, or remove the line.", place)
            elif words := range(tokens[int(first) - 1].start, tokens[int(last) - 1].stop):
                yield Alignment(nodes[link["variable"]], 0, words)
