"""What an action points at: an edge's relation words, and the node at the far end of a Link.

The beam chooses a label, which says whether there are such things. Each candidate has features of its own, which are
crossed with the label's as a state's are.
"""

from camr.corpus.graph import Anchor
from camr.parser.perceptron.anchors import bucket, words_from
from camr.parser.perceptron.features import describe_node, describe_roles
from camr.parser.perceptron.hashing import Templates, atom
from camr.parser.perceptron.sentence import PreparedSentence
from camr.parser.perceptron.words import WORD_ATOMS
from camr.parser.transitions.state import State

_REACH = 4  # How far outside the two subtrees relation words may start.
_FARTHEST_WORD = 60
_FARTHEST_NODE = 40
_TAG = WORD_ATOMS.index("tag")

MARKER_TEMPLATES = Templates(
    "marker",
    ["text", "seen", "size", "free", "start", "end", "side", "stops", "head", "kind", "tag", "rivals"],
    """text free free+size seen+size seen+free text+free start+size end+size start+end side+size+stops side+free+rivals
    text+start text+end text+side text+side+stops text+head text+kind tag+side""",
)
TARGET_TEMPLATES = Templates(
    "target",
    ["concept", "kind", "tag", "role", "roles", "apart", "stops", "depth", "same", "rank", "source", "parent"],
    """concept kind tag role roles+kind apart stops depth same+rank same+role concept+source kind+source role+source
    role+rank role+stops role+depth role+parent role+parent+rank parent+kind tag+rank depth+kind+rank""",
)


def relation_words(
    sentence: PreparedSentence, state: State, kind: str, used: int
) -> tuple[list[Anchor], list[tuple[int, ...]]]:
    """The candidates for an edge of this kind, and the atoms of each."""
    top = state.stack[-1]
    other = top if kind == "Link" else state.stack[-2]
    head, dependent = (other, top) if kind == "RightReduce" else (top, other)
    middle, far = state.places[dependent.node], state.places[head.node]
    concept, _ = describe_node(state.nodes[head.node].concept, bool(state.nodes[head.node].anchor))
    _, sort = describe_node(state.nodes[dependent.node].concept, bool(state.nodes[dependent.node].anchor))
    free = ~used & ~sentence.punctuation
    first = max(min(top.left, other.left) - _REACH, middle - _FARTHEST_WORD, 1)
    last = min(max(top.right, other.right, state.front - 1) + 1, middle + _FARTHEST_WORD)
    anchors: list[Anchor] = []
    atoms: list[tuple[int, ...]] = []
    for markers in sentence.markers[first : last + 1]:
        for anchor, mask, text, seen in markers:
            start, end = anchor[0].word, anchor[-1].word
            is_free = not mask & used and end < state.front
            if not (is_free or seen):
                continue
            side = (start < middle) + 2 * (end < middle) + 4 * (start < far) + 8 * (start < dependent.left)
            side += 16 * (end > dependent.right)
            way = words_from(min(start, middle) + 1, max(start, middle))
            where = (bucket(start - dependent.left), bucket(end - dependent.right), side)
            stops, rivals = (min((words & way).bit_count(), 2) for words in (sentence.punctuation, free))
            tag = int(sentence.table[start, _TAG])
            anchors.append(anchor)
            atoms.append((text, seen, len(anchor), is_free, *where, stops, concept, sort, tag, rivals))
    return anchors, atoms


def link_targets(sentence: PreparedSentence, state: State) -> tuple[list[int], list[tuple[int, ...]]]:
    """The earlier nodes, nearest first, and the atoms of each."""
    top = state.stack[-1].node
    place, source = state.places[top], state.nodes[top].concept
    depths = {item.node: min(depth, 4) for depth, item in enumerate(reversed(state.stack), 1)}
    incoming: dict[int, tuple[str, int]] = {}
    outgoing: dict[int, tuple[str, ...]] = {}
    for head, role, dependent, _, _ in state.edges:
        incoming.setdefault(dependent, (role, head))
        outgoing[head] = (*outgoing.get(head, ()), role)
    targets = list(range(top - 1, max(top - 1 - _FARTHEST_NODE, -1), -1))
    ranks: dict[tuple[str, bool], int] = {}
    atoms: list[tuple[int, ...]] = []
    for target in targets:
        concept, anchor, _, _ = state.nodes[target]
        role, head = incoming.get(target, ("", -1))
        at = state.places[target]
        rank = ranks[role, concept == source] = ranks.get((role, concept == source), 0) + 1
        stops = min((sentence.punctuation & words_from(at, place)).bit_count(), 3)
        own = (*describe_node(concept, bool(anchor)), int(sentence.table[at, _TAG]), atom(role))
        where = (bucket(top - target), stops, depths.get(target, 0), concept == source, min(rank, 3))
        atoms.append((*own, describe_roles(outgoing.get(target, ()))[1], *where, atom(source), depths.get(head, 0)))
    return targets, atoms
