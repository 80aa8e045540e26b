"""The slips of one graph."""

import re
from collections import Counter
from collections.abc import Iterator

from camr.corpus.checking import Flaw
from camr.corpus.graph import NUMBERED_ROLE, Edge, Graph, anchored_text, format_anchor, without_sense
from camr.corpus.resplitting import corrected_words
from camr.corpus.text.strings import HAN, has_chinese, shortened
from camr.parser.slips.anchors import fits_anchor
from camr.parser.slips.inventory import Inventory, is_abstract
from camr.parser.transitions.lexicon import Frames
from camr.parser.transitions.role_laws import operand_stem

_FRAMES = dict.fromkeys(("causation", "condition", "contrast", "concession", "expansion"), frozenset({"arg1", "arg2"}))
_MAY_REPEAT = "include-91", "arg1"  # 其中 may list several parts.
_ODD_SENSE = re.compile(rf"{HAN}+-(?![0-9]{{2}}$)\w*", re.ASCII)
_OWN_LABELS = "If your corpus has labels of its own, name them with --inventory."


def find_slips(inventory: Inventory, frames: Frames, graph: Graph) -> Iterator[Flaw]:
    """English graphs have other labels and other ways with anchors, so only Chinese ones are looked at."""
    if not any(map(has_chinese, (*graph.words, *(node.label for node in graph.nodes)))):
        return
    if (words := corrected_words(graph)) and "".join(words) == "".join(graph.words):
        yield Flaw(
            "::snt is split otherwise than ::wid, which is used", "If ::snt is right, run camr resplit.", "::snt"
        )
    yield from _of_concepts(inventory, frames, graph)
    yield from _of_roles(inventory, frames, graph)


def _of_concepts(inventory: Inventory, frames: Frames, graph: Graph) -> Iterator[Flaw]:
    titles = {edge.target for edge in graph.edges if edge.role == "wiki"}
    for node in (node for place, node in enumerate(graph.nodes) if place not in titles):
        label, anchor = shortened(node.label), format_anchor(node.anchor)
        # With no words, a Latin word cannot be told from an abstract concept.
        is_told = all(graph.words) or not node.anchor
        if is_told and is_abstract(node, graph.words) and inventory.lacks_concept(node.concept):
            near = inventory.nearest_concept(node.concept)
            remedy = f"Did you mean {near}?" if near else _OWN_LABELS
            yield Flaw(f"the abstract concept {label} is not in the inventory", remedy, node.concept)
        elif _ODD_SENSE.fullmatch(node.concept) and node.concept not in anchored_text(node.anchor, graph.words):
            yield Flaw(f"{label} has no sense of two digits", "Write one such as -01.", node.concept)
        elif (
            (stem := without_sense(node.concept)) != node.concept
            and node.concept not in frames
            and f"{stem}-01" in frames
        ):
            yield Flaw(f"the dictionary has no sense {label}", "Correct the sense.", node.concept)
        elif not fits_anchor(node, graph.words):
            text = shortened(anchored_text(node.anchor, graph.words))
            yield Flaw(
                f"{label} is anchored on {anchor}, which is {text}", "Correct the id or the concept.", node.concept
            )


def _of_roles(inventory: Inventory, frames: Frames, graph: Graph) -> Iterator[Flaw]:
    unknown = [role for role in dict.fromkeys(edge.role for edge in graph.edges) if inventory.lacks_role(role)]
    for role in unknown:
        remedy = f"Did you mean :{near}?" if (near := inventory.nearest_role(role)) else _OWN_LABELS
        yield Flaw(f"the role {shortened(':' + role)} is not in the inventory", remedy, f":{role}")
    for edge in graph.edges:
        if edge.text and not any(map(str.isalnum, edge.text)):
            problem = (
                f"the relation word of :{edge.role} is {format_anchor(edge.anchor)}, which is {shortened(edge.text)}"
            )
            yield Flaw(problem, "Correct the id.", f":{edge.role}")
    ends = {Edge(*edge.normalized()[:3]) for edge in graph.edges if edge.role not in unknown}
    numbered = Counter(
        (source, role) for source, role, *_ in sorted(ends) if NUMBERED_ROLE.fullmatch(role) or operand_stem(role)
    )
    for (source, role), times in numbered.items():
        concept = graph.nodes[source].concept
        if times > 1 and (concept, role) != _MAY_REPEAT:
            remedy = "Give all but one another role, or join them with `and`."
            yield Flaw(f"{shortened(concept)} has :{role} {times} times", remedy, concept)
        stem = operand_stem(role)
        if stem and int(number := role[len(stem) :][:6]) > 2 and (source, f"{stem}{int(number) - 1}") not in numbered:
            yield Flaw(f"{shortened(concept)} has :{role} but not the one before it", "Number them in order.", concept)
        frame = frames.get(concept, _FRAMES.get(concept))
        if frame is not None and role not in frame and (concept in _FRAMES or not operand_stem(role)):
            remedy = f"Use one of {', '.join(sorted(frame))}." if frame else "It takes no :argN."
            yield Flaw(f"{shortened(concept)} has no :{role} in its frame", remedy, concept)
