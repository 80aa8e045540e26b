"""The states of a whole batch in arrays, so that a step runs no Python for each sentence.

The classes of `transitions` are the definition, with `Describer`; tests/parser/test_states.py holds this to them.
"""

from collections.abc import Sequence

import numpy as np

from camr.corpus.graph import COREF, Confidence, Edge, Graph, Node, Piece, anchored_text
from camr.parser.network.decoding.inserts import NO_LABEL, InsertTables
from camr.parser.network.decoding.roles import RoleTables
from camr.parser.network.decoding.scripts import Scripts, scripted
from camr.parser.network.inputs.features import OWN, REST, TARGET, Describer, Kind, TargetRow, role_flag
from camr.parser.network.inputs.shift_plan import Plan, candidates_of
from camr.parser.network.inputs.vocabulary import Vocabulary
from camr.parser.network.runtime.batches import padded
from camr.parser.transitions.actions import MAX_INSERTS_IN_A_ROW, Insert, Reduce
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.role_laws import numbered
from camr.parser.transitions.state import State

_SEEN = 3  # The items of the stack that the network sees.
_COUNTED = "depth", "swapped", "shifts", "inserts", "steps_left", "last", "nodes", "edges", "stalls", "script"
_COUNTS = np.dtype([(name, int) for name in _COUNTED])
# `origin` is the number of the node's Shift or, below zero, the complement of its number among the inserts.
# `taken` has a bit for each single role that the node has; `is_linked`, whether a Link has made it an operand's end.
_FACTS = [(name, np.int32) for name in ("frame", "sort", "origin", "taken", "is_linked")]
_NODE = np.dtype([("item", np.int32, len(OWN)), *_FACTS, ("chance", float)])


class States:
    """Each sentence has `width` slots in a row. Nodes count from 1, and node 0 is none."""

    def __init__(self, plans: Sequence[Plan], vocabulary: Vocabulary, lexicon: Lexicon, width: int) -> None:
        self.width, self._plans = width, plans
        self.candidates = candidates_of(plans)
        fixed = scripted(plans)
        self._inserts = InsertTables(
            vocabulary.inserts, (each.node for each in fixed if isinstance(each, Insert)), plans
        )
        concepts = {node.concept for nodes in (self._inserts.nodes, *(plan.nodes for plan in plans)) for node in nodes}
        fixed_roles = (action.role for action in fixed if isinstance(action, Reduce))
        self.roles = RoleTables(vocabulary.roles, lexicon, concepts, self._inserts.sorts, fixed_roles)
        self._scripts = Scripts(plans, self.roles.numbers, self._inserts.nodes)
        self._flags = np.array([role_flag(role) for role in self.roles.names])
        self._agent, self._coref = (np.array(self.roles.names) == role for role in ("arg0", COREF))
        self._read_plans(Describer(vocabulary))

        size, most_words = len(plans) * width, self.candidates.shape[1]
        # A move's label is a role or an insert. A Link's target has a node and a place. Words are among the candidates.
        numbers = [(name, int) for name in ("slot", "kind", "label", "node", "place")]
        self.move = np.dtype([*numbers, ("score", float), ("words", bool, (most_words,))])
        ends = [(name, np.int32) for name in ("source", "role", "target", "number")]
        edge = np.dtype([*ends, ("chance", float), ("words", np.uint8, (-(-most_words // 8),))])
        self._counts = np.zeros(size, _COUNTS)
        self._counts["last"] = Kind.FINISH
        steps = [State.start(plan.words, lexicon).steps_left - plan.places[0] + 1 for plan in plans]
        self._counts["steps_left"] = np.repeat(steps, width)
        self._nodes, self._edges = np.zeros((size, _SEEN), _NODE), np.zeros((size, _SEEN), edge)
        # Both count from 1, and hold zeros beyond their ends.
        self._stack, self._swapped = np.zeros((2, size, _SEEN), np.int32)
        self.used = np.zeros((size, most_words), bool)
        self.finished = np.zeros(size, bool)

    def _read_plans(self, describer: Describer) -> None:
        plans, frames = self._plans, self.roles.frames
        self._places = padded([[*plan.places, 0, 0] for plan in plans])
        self._coming = padded([[*(describer.concept(node.concept) for node in plan.nodes), 0] for plan in plans])
        self._is_unanchored = padded([[not node.anchor for node in plan.nodes] for plan in plans])
        self._rights = padded([[shift.end for shift in plan.shifts] for plan in plans])
        self._frames = padded([[frames[node.concept] for node in plan.nodes] for plan in plans])
        # Words that start no node are passed at once, so the front of the buffer is always the next concept.
        fronts = np.where(self._places > 0, self._places, [[len(plan.words) + 1] for plan in plans])
        self._steps = np.maximum(np.diff(fronts), 1)
        self._insert_concepts = np.array([describer.concept(node.concept, True) for node in self._inserts.nodes], int)
        self._insert_frames = np.array([frames[node.concept] for node in self._inserts.nodes], int)

    def rows(self, slots: np.ndarray) -> np.ndarray:
        """`Describer.state`."""
        counts, sentences, items = self._counts[slots], slots // self.width, self._nodes["item"]
        depth, swapped, shifts = counts["depth"], counts["swapped"], counts["shifts"]
        seen = self._stack[slots[:, None], np.maximum(depth[:, None] - np.arange(_SEEN), 0)]
        front, waiting = self._places[sentences, shifts], items[slots, self._swapped[slots, swapped]]
        is_waiting, has_time, top, second = swapped > 0, counts["steps_left"] > 0, seen[:, 0], seen[:, 1]
        can_insert = ~is_waiting & has_time & (counts["inserts"] < MAX_INSERTS_IN_A_ROW) & bool(self._inserts.count)
        has_more = is_waiting | (front > 0)
        valid = {
            Kind.SHIFT: has_more,
            Kind.LEFT: depth > 1,
            Kind.RIGHT: depth > 1,
            Kind.LINK: (top > 1) & has_time,
            Kind.INSERT: can_insert,
            Kind.SWAP: (depth > 1) & (second < top) & has_time,
            Kind.FINISH: (depth == 1) & ~has_more,
        }
        rows = np.empty((len(slots), REST.valid + 1), np.int64)
        rows[:, : REST.next_place] = items[slots[:, None], seen].reshape(len(slots), -1)
        rows[:, REST.next_place] = np.where(is_waiting, waiting[:, OWN.place], front)
        rows[:, REST.next_concept] = np.where(is_waiting, waiting[:, OWN.concept], self._coming[sentences, shifts])
        rows[:, REST.later_place] = np.where(is_waiting, front, self._places[sentences, shifts + 1])
        rows.T[[REST.front, REST.swapped, REST.depth, REST.last_kind]] = front, swapped, depth, counts["last"]
        rows[:, REST.valid] = (1 << np.array(list(valid))) @ np.array(list(valid.values()))
        return rows

    def targets(self, slots: np.ndarray) -> np.ndarray:
        """`Describer.targets`, padded with zeros."""
        top, edges = self.top(slots), self._edges[slots]
        table = np.zeros((len(slots), self._nodes.shape[1], len(TargetRow._fields)), np.int64)
        table[..., [TARGET.place, TARGET.concept]] = self._nodes["item"][slots][..., [OWN.place, OWN.concept]]
        rows, sources, targets = np.arange(len(slots))[:, None], edges["source"], edges["target"]
        table[rows, self._stack[slots], TARGET.on_stack] = 1
        table[rows, sources * (targets == top[:, None]) + targets * (sources == top[:, None]), TARGET.joined] = 1
        table[rows, targets * self._agent[edges["role"]], TARGET.is_agent] = 1
        ends = np.stack((sources, targets), -1) * self._coref[edges["role"], None]
        table[rows[..., None], ends, TARGET.coref_end] = 1, 2
        cells = (rows * table.shape[1] + targets).ravel()
        table[..., TARGET.parents] = np.bincount(cells, minlength=table[..., 0].size).reshape(len(slots), -1).clip(0, 3)
        return (table * (np.arange(table.shape[1]) < top[:, None])[..., None])[:, 1 : top.max()]

    def top(self, slots: np.ndarray, below: int = 0) -> np.ndarray:
        return self._stack[slots, self._counts["depth"][slots] - below]

    def stalls(self, slots: np.ndarray) -> np.ndarray:
        """Whether the last node repeats another that was inserted since the last word."""
        return self._counts["stalls"][slots] > 0

    def fitting(self, slots: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """[slots, roles]: those that the frames allow from source to target."""
        return self.roles.fit(self._nodes["frame"][slots, sources], self._nodes["frame"][slots, targets])

    def lawful(self, slots: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[slots, roles]: those that the laws allow from source to target. And the role that is due, or NO_LABEL."""
        ends = slots, np.stack((sources, targets))
        sorts = self._nodes["sort"][ends]
        is_lawful = self.roles.lawful(sorts, self._nodes["taken"][ends])
        due = self.roles.proven[sorts[0], sorts[1]]
        due = np.where(is_lawful[np.arange(len(slots)), due], due, NO_LABEL)
        is_lawful = is_lawful[:, : self.roles.count]
        if len(rows := np.flatnonzero(self._nodes["is_linked"][ends].all(0))):
            repeats = self.repeating(slots[rows], sources[rows], targets[rows])
            is_lawful[rows] &= ~(repeats & self.roles.is_operand[: self.roles.count])
        return is_lawful, due

    def suitable(self, slots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[slots, inserts]: those that the laws allow. And the insert that is the top node's home, or NO_LABEL."""
        sorts = self._nodes["sort"][slots, self.top(slots)]
        return self._inserts.lawful(slots // self.width, sorts), self._inserts.homes[sorts]

    def forced(self, slots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The moves of the slots that are inside an expression, and the other slots."""
        steps = self._counts["script"][slots]
        moves, due = np.zeros(np.count_nonzero(steps), self.move), steps[steps > 0]
        moves["slot"], moves["kind"], moves["label"] = (
            slots[steps > 0],
            self._scripts.kinds[due],
            self._scripts.labels[due],
        )
        return moves, slots[steps == 0]

    def may_reuse_entity(self, forced: np.ndarray) -> np.ndarray:
        """Of forced moves: whether each inserts a term's entity, though an implicit node stands just below the name."""
        slots = forced["slot"]
        is_due = self._scripts.inserts_entity[self._counts["script"][slots]]
        return is_due & (self._nodes["origin"][slots, self.top(slots, 1)] < 0)

    def repeating(self, slots: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """[slots, roles]: those that would repeat an edge between source and target."""
        edges, roles = self._edges[slots], self.roles
        starts, names, ends = roles.normalized(edges["source"], edges["role"], edges["target"])
        made = np.zeros((len(slots), 2, len(roles.names)), bool)
        for is_turned, (start, end) in enumerate(((sources, targets), (targets, sources))):
            rows, columns = np.nonzero((starts == start[:, None]) & (ends == end[:, None]))
            made[rows, is_turned, roles.family[names[rows, columns]]] = True
        return made[:, roles.is_inverted[: roles.count].astype(int), roles.family[: roles.count]]

    def copy(self, sources: np.ndarray, slots: np.ndarray) -> None:
        sources, slots = sources[sources != slots], slots[sources != slots]
        if len(slots):
            for table in (self._counts, self._nodes, self._edges, self._stack, self._swapped, self.used, self.finished):
                table[slots] = table[sources]

    def apply(self, moves: np.ndarray) -> None:
        """Valid moves, at most one for each slot."""
        self._make_room()
        slots, kinds = moves["slot"], moves["kind"]
        shifts, is_waiting = kinds == Kind.SHIFT, self._counts["swapped"][slots] > 0
        steps, firsts = (
            self._counts["script"][slots],
            self._scripts.firsts[slots // self.width, self._counts["shifts"][slots]],
        )
        self._counts["script"][slots] = np.where(steps > 0, self._scripts.nexts[steps], firsts * (shifts & ~is_waiting))
        # The node that takes a term's name has the term's type. The network goes on seeing the one that it chose.
        if (is_reused := self._scripts.inserts_entity[steps] & (kinds == Kind.RIGHT)).any():
            own = slots[is_reused]
            self._nodes["origin"][own, self.top(own, 1)] = ~self._scripts.labels[steps[is_reused]]
            self._counts["script"][own] = 0
        effects = (
            (self._shift, shifts & ~is_waiting),
            (self._shift_swapped, shifts & is_waiting),
            (self._reduce, (kinds == Kind.LEFT) | (kinds == Kind.RIGHT)),
            (self._link, kinds == Kind.LINK),
            (self._insert, kinds == Kind.INSERT),
            (self._swap, kinds == Kind.SWAP),
        )
        for effect, is_chosen in effects:
            if is_chosen.any():
                effect(slots[is_chosen], moves[is_chosen])
        self.finished[slots] = kinds == Kind.FINISH
        self._counts["last"][slots] = kinds
        self._counts["steps_left"][slots] -= 1

    def graph(self, slot: int) -> Graph:
        """The graph of a finished state."""
        sentence, counts = slot // self.width, self._counts[slot]
        plan, nodes = self._plans[sentence], self._nodes[slot, 1 : counts["nodes"] + 1]
        edges = self._edges[slot][self._edges["source"][slot] > 0]
        origins, names = nodes["origin"].tolist(), self.roles.names
        anchors: list[tuple[Piece, ...]] = [()] * len(edges)
        rows, columns = np.unpackbits(edges["words"], 1).nonzero()
        for row, word in zip(rows.tolist(), self.candidates[sentence, columns].tolist(), strict=True):
            anchors[row] += (Piece(word, plan.uses[word - 1].relation or ()),)
        chances = zip(origins, nodes["chance"].tolist(), strict=True)
        own = [plan.nodes[origin] if origin >= 0 else Node(*self._inserts.nodes[~origin]) for origin in origins]
        made = tuple(
            Edge(source - 1, numbered(names[role], number), target - 1, anchor, anchored_text(anchor, plan.words))
            for (source, role, target, number, *_), anchor in zip(edges.tolist(), anchors, strict=True)
        )
        return Graph(
            plan.words,
            plan.sorts.with_names(own, made),
            made,
            int(self._stack[slot, 1]) - 1,
            confidence=Confidence(
                tuple(plan.confidences[origin] if origin >= 0 else chance for origin, chance in chances),
                tuple(edges["chance"].tolist()),
            ),
        )

    def _shift(self, slots: np.ndarray, _: np.ndarray) -> None:
        counts = self._counts
        at = slots // self.width, counts["shifts"][slots]
        nodes = np.zeros(len(slots), _NODE)
        nodes["item"][:, :4] = np.column_stack(
            (self._places[at], self._places[at], self._rights[at], self._coming[at] + self._is_unanchored[at])
        )
        nodes["frame"], nodes["sort"], nodes["origin"] = self._frames[at], self._inserts.shift_sorts[at], at[1]
        self._add_nodes(slots, nodes)
        counts["steps_left"][slots] -= self._steps[at] - 1
        counts["shifts"][slots] += 1
        counts["inserts"][slots] = counts["stalls"][slots] = 0

    def _insert(self, slots: np.ndarray, moves: np.ndarray) -> None:
        counts, labels, top = self._counts, moves["label"], self.top(slots)
        front = self._places[slots // self.width, counts["shifts"][slots]]
        nodes = np.zeros(len(slots), _NODE)
        beside = self._nodes["item"][slots, top][:, [OWN.place, OWN.right, OWN.right]]
        nodes["item"][:, :3] = np.where(top[:, None] > 0, beside, front[:, None])
        nodes["item"][:, OWN.concept], nodes["frame"] = self._insert_concepts[labels], self._insert_frames[labels]
        nodes["sort"], nodes["origin"], nodes["chance"] = (
            self._inserts.own_sorts[labels],
            ~labels,
            np.exp(moves["score"]),
        )
        is_recent = np.arange(self._nodes.shape[1]) > (counts["nodes"][slots] - counts["inserts"][slots])[:, None]
        counts["stalls"][slots] = (is_recent & (self._nodes["origin"][slots] == ~labels[:, None])).any(1)
        counts["inserts"][slots] += 1
        self._add_nodes(slots, nodes)

    def _shift_swapped(self, slots: np.ndarray, _: np.ndarray) -> None:
        _push(self._stack, self._counts["depth"], slots, _pop(self._swapped, self._counts["swapped"], slots))

    def _swap(self, slots: np.ndarray, _: np.ndarray) -> None:
        top, second = (_pop(self._stack, self._counts["depth"], slots) for _ in range(2))
        _push(self._stack, self._counts["depth"], slots, top)
        _push(self._swapped, self._counts["swapped"], slots, second)

    def _reduce(self, slots: np.ndarray, moves: np.ndarray) -> None:
        top, second = (_pop(self._stack, self._counts["depth"], slots) for _ in range(2))
        heads, dependents = np.where(moves["kind"] == Kind.LEFT, (top, second), (second, top))
        _push(self._stack, self._counts["depth"], slots, heads)
        items, words = self._nodes["item"], self.candidates[slots // self.width]
        for column, outer in ((OWN.left, np.minimum), (OWN.right, np.maximum)):
            end = outer(items[slots, heads, column], items[slots, dependents, column])
            items[slots, heads, column] = outer(end, outer.reduce(np.where(moves["words"], words, end[:, None]), 1))
        # A Link may have made the edge already.
        source, role, target = (end[:, None] for end in self.roles.normalized(heads, moves["label"], dependents))
        edges = self._edges[slots]
        rows, twins = np.nonzero((edges["source"] == source) & (edges["role"] == role) & (edges["target"] == target))
        is_same = (edges["words"][rows, twins] == np.packbits(moves["words"][rows], 1)).all(1)
        rows, twins = rows[is_same], twins[is_same]
        self._edges[slots[rows], twins] = np.zeros((), edges.dtype)
        # Written the same way round, it keeps the Link's confidence.
        is_turned = self.roles.is_inverted[moves["label"][rows]]
        moves["score"][rows[~is_turned]] = np.log(edges["chance"][rows, twins][~is_turned])
        self._add_edges(slots, moves, heads, dependents, (heads, moves["label"], dependents))

    def _link(self, slots: np.ndarray, moves: np.ndarray) -> None:
        top, nodes = self.top(slots), moves["node"]
        self._nodes["is_linked"][slots, np.stack((top, nodes))] |= self.roles.is_operand[moves["label"]]
        self._add_edges(slots, moves, top, nodes, self.roles.normalized(top, moves["label"], nodes))

    def _add_nodes(self, slots: np.ndarray, nodes: np.ndarray) -> None:
        _push(self._nodes, self._counts["nodes"], slots, nodes)
        _push(self._stack, self._counts["depth"], slots, self._counts["nodes"][slots])

    def _add_edges(
        self, slots: np.ndarray, moves: np.ndarray, heads: np.ndarray, children: np.ndarray, ends: Sequence[np.ndarray]
    ) -> None:
        """`ends` is the source, the role and the target as the graph will have them."""
        items, roles = self._nodes["item"], moves["label"]
        head = items[slots, heads]
        head[:, [OWN.child_place, OWN.child_concept]] = items[slots, children][:, [OWN.place, OWN.concept]]
        head[:, OWN.earlier_role] = head[:, OWN.role]
        head[:, OWN.role] = self.roles.shown[roles] + 1
        head[:, OWN.filled] |= self._flags[roles]
        items[slots, heads] = head
        edges = np.zeros(len(slots), self._edges.dtype)
        edges["source"], edges["role"], edges["target"] = ends
        edges["chance"], edges["words"] = np.exp(moves["score"]), np.packbits(moves["words"], 1)
        self._nodes["taken"][slots, self.roles.normalized(*ends)[0]] |= self.roles.bits[roles]
        if len(rows := np.flatnonzero(self.roles.is_operand[roles])):
            edges["number"][rows] = self._place_operands(slots[rows], edges[rows])
        _push(self._edges, self._counts["edges"], slots, edges)
        self.used[slots] |= moves["words"]

    def _place_operands(self, slots: np.ndarray, new: np.ndarray) -> np.ndarray:
        """`with_operand`: the new edges' numbers, for which the others make room."""
        edges, roles = self._edges[slots], self.roles
        (owners, names, members), (owner, name, member) = (
            roles.normalized(each["source"], each["role"], each["target"]) for each in (edges, new[:, None])
        )
        is_own = (owners == owner) & (roles.family[names] == roles.family[name])
        is_later, sizes = is_own & (members > member), is_own.sum(1)
        self._edges["number"][slots] = np.where(is_own & (sizes == 1)[:, None], 1, edges["number"]) + is_later
        return 1 + sizes - is_later.sum(1) + ((sizes == 0) & roles.may_be_lone[new["role"]])

    def _make_room(self) -> None:
        """For one more node and one more edge in every slot."""
        if self._counts["nodes"].max() + 1 == self._nodes.shape[1]:
            self._nodes, self._stack, self._swapped = map(_wider, (self._nodes, self._stack, self._swapped))
        if self._counts["edges"].max() + 1 == self._edges.shape[1]:
            self._edges = _wider(self._edges)


def _push(table: np.ndarray, sizes: np.ndarray, slots: np.ndarray, values: np.ndarray) -> None:
    sizes[slots] += 1
    table[slots, sizes[slots]] = values


def _pop(table: np.ndarray, sizes: np.ndarray, slots: np.ndarray) -> np.ndarray:
    values = table[slots, sizes[slots]]
    table[slots, sizes[slots]] = 0
    sizes[slots] -= 1
    return values


def _wider(table: np.ndarray) -> np.ndarray:
    return np.concatenate((table, np.zeros((len(table), 4 + table.shape[1] // 8), table.dtype)), 1)
