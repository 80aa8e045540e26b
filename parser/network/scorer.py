"""Offer the search the network's best actions. Each step asks the device a fixed few times, however large the batch."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from torch import Tensor

from camr.corpus.graph import Anchor, Edge, Piece
from camr.parser.network.actions import ActionNetwork, stacked_targets
from camr.parser.network.batches import padded
from camr.parser.network.features import Describer, Kind, forbid, relation_words
from camr.parser.network.layers import averaged, on_host, rows_of
from camr.parser.network.network import Network
from camr.parser.network.plan import Plan
from camr.parser.search import Choice, Hypothesis
from camr.parser.transitions.actions import (
    Action,
    Finish,
    Insert,
    LeftReduce,
    Link,
    RightReduce,
    ShiftEmpty,
    ShiftSwapped,
    Swap,
    fits_frame,
)
from camr.parser.transitions.state import State

# A beam is offered nothing whose log-probability is this far below the best of its sort.
_MARGIN = 4.0
_EMPTY, _SWAPPED, _SWAP, _FINISH = (ShiftEmpty(),), (ShiftSwapped(),), (Swap(),), (Finish(),)
_REDUCES: dict[int, type[LeftReduce | RightReduce]] = {Kind.LEFT: LeftReduce, Kind.RIGHT: RightReduce}


class _Step(NamedTuple):
    """The states that are being expanded, a row for each."""

    sentences: np.ndarray
    states: list[State]
    features: np.ndarray
    hidden: list[Tensor]  # One for each member.
    width: int


class _Draft(NamedTuple):
    """An edge whose relation words are still to be chosen."""

    row: int
    kind: int
    role: int
    link_place: int
    link_node: int
    score: float


class NetworkScorer:
    """The networks have the same labels, and `words` holds each one's vectors. Their logits are averaged."""

    def __init__(self, networks: Sequence[Network], words: Sequence[Tensor], plans: Sequence[Plan]) -> None:
        self._vocabulary, self._lexicon, self._plans = networks[0].vocabulary, networks[0].lexicon, plans
        self._describer = Describer(self._vocabulary)
        self._members = [
            (network.actions, network.actions.read(vectors, plans, self._describer))
            for network, vectors in zip(networks, words, strict=True)
        ]
        self._candidates = self._members[0][1].candidates
        # Words that start no node are passed at once, so the front of the buffer is always the next concept.
        self._shifts: list[list[tuple[Action, ...]]] = [
            [
                (shift, *_EMPTY * (following - place - 1))
                for shift, (place, following) in zip(
                    plan.shifts, pairwise((*plan.places, len(plan.words) + 1)), strict=True
                )
            ]
            for plan in plans
        ]

    def starts(self) -> list[State]:
        states = [State.start(plan.words, self._lexicon) for plan in self._plans]
        for index, plan in enumerate(self._plans):
            for action in _EMPTY * (plan.places[0] - 1):
                states[index] = action.apply(states[index])
        return states

    def expand(
        self, sentences: Sequence[int], hypotheses: Sequence[Hypothesis], width: int, may_link: bool = True
    ) -> list[list[Choice]]:
        describe, plans = self._describer.state, self._plans
        described = [
            describe(state, plans[sentence], choice.actions[0] if choice else None)
            for sentence, (_, state, choice, _) in zip(sentences, hypotheses, strict=True)
        ]
        features, numbers = np.array(described, np.int64), np.array(sentences)
        if not may_link:
            forbid(features, Kind.LINK)
        forbid(features, Kind.INSERT, [_is_stalling(hypothesis.state) for hypothesis in hypotheses])
        hidden = [network.hidden(context, numbers, features) for network, context in self._members]
        step = _Step(numbers, [hypothesis.state for hypothesis in hypotheses], features, hidden, width)
        logits = self._ask(step, None, lambda network, _, hidden: network.kind_logits(hidden, features))
        rows, kinds, scores = _best(logits, np.zeros(len(numbers)), width)
        offers = {kind: (rows[kinds == kind], scores[kinds == kind]) for kind in Kind}

        choices: list[list[Choice]] = [[] for _ in hypotheses]
        drafts = [
            *self._reduces(step, Kind.LEFT, *offers[Kind.LEFT]),
            *self._reduces(step, Kind.RIGHT, *offers[Kind.RIGHT]),
        ]
        drafts += self._links(step, *offers[Kind.LINK])
        for row, choice in (
            *self._plain(step, offers),
            *self._inserts(step, *offers[Kind.INSERT]),
            *self._edges(step, drafts),
        ):
            choices[row].append(choice)
        # A state is stuck if it wanted only a Link, and every such Link would repeat an edge or break a frame.
        if stuck := [row for row, offered in enumerate(choices) if not offered]:
            retried = self.expand([sentences[row] for row in stuck], [hypotheses[row] for row in stuck], width, False)
            for row, offered in zip(stuck, retried, strict=True):
                choices[row] = offered
        if width > 1:
            choices = [sorted(offered, key=attrgetter("score"), reverse=True)[:width] for offered in choices]
        return choices

    def _plain(self, step: _Step, offers: dict[Kind, tuple[np.ndarray, np.ndarray]]) -> Iterator[tuple[int, Choice]]:
        rows, scores = offers[Kind.SHIFT]
        for row, sentence, score in zip(rows.tolist(), step.sentences[rows].tolist(), scores.tolist(), strict=True):
            state = step.states[row]
            if state.swapped:
                yield row, Choice(score, _SWAPPED)
            else:
                confidence = self._plans[sentence].confidences[state.shifts]
                yield row, Choice(score, self._shifts[sentence][state.shifts], confidence)
        for kind, actions in ((Kind.SWAP, _SWAP), (Kind.FINISH, _FINISH)):
            for row, score in zip(*(column.tolist() for column in offers[kind]), strict=True):
                yield row, Choice(score, actions)

    def _inserts(self, step: _Step, rows: np.ndarray, scores: np.ndarray) -> Iterator[tuple[int, Choice]]:
        if len(rows):
            logits = self._ask(step, rows, lambda network, _, hidden: network.inserts(hidden))
            which, labels, scores = _best(logits, scores, step.width)
            for row, label, score in zip(rows[which].tolist(), labels.tolist(), scores.tolist(), strict=True):
                yield row, Choice(score, (Insert(self._vocabulary.inserts[label]),), math.exp(score))

    def _reduces(self, step: _Step, kind: Kind, rows: np.ndarray, scores: np.ndarray) -> list[_Draft]:
        if not len(rows):
            return []
        logits = self._ask(step, rows, lambda network, _, hidden: network.label_layer(kind)(hidden))
        for row, options in zip(rows.tolist() if self._lexicon.frames else (), logits, strict=False):
            second, top = (item.node for item in step.states[row].stack[-2:])
            self._rule_out(
                options, step.states[row], *((top, second) if kind == Kind.LEFT else (second, top)), step.width
            )
        which, roles, scores = _best(logits, scores, step.width)
        found = zip(rows[which].tolist(), roles.tolist(), scores.tolist(), strict=True)
        return [_Draft(row, kind, role, 0, 0, score) for row, role, score in found]

    def _links(self, step: _Step, rows: np.ndarray, scores: np.ndarray) -> list[_Draft]:
        if not len(rows):
            return []
        targets = stacked_targets([self._describer.targets(step.states[row]) for row in rows])
        logits = self._ask(step, rows, ActionNetwork.target_logits, step.sentences[rows], step.features[rows], targets)
        which, nodes, scores = _best(logits, scores, step.width)
        rows, chosen = rows[which], targets[which, nodes]
        logits = self._ask(step, rows, ActionNetwork.link_role_logits, step.sentences[rows], chosen)
        for row, node, options in zip(rows.tolist(), nodes.tolist(), logits, strict=True):
            state = step.states[row]
            top = state.stack[-1].node
            made = {edge.normalized()[:3] for edge in state.edges if edge.source in (top, node)}
            # Wanting an edge that exists is no reason to add the pair's next likeliest role.
            if Edge(top, self._vocabulary.roles[options.argmax()], node).normalized()[:3] in made:
                options[:] = -np.inf
            else:
                self._rule_out(options, state, top, node, step.width, made)
        alive = np.flatnonzero(np.isfinite(logits).any(1))
        which, roles, scores = _best(logits[alive], scores[alive], step.width)
        columns = rows[alive][which], roles, chosen[alive][which, 0], nodes[alive][which], scores
        return [
            _Draft(row, Kind.LINK, *rest) for row, *rest in zip(*(column.tolist() for column in columns), strict=True)
        ]

    def _rule_out(
        self, logits: np.ndarray, state: State, source: int, target: int, width: int, made: Collection[tuple] = ()
    ) -> None:
        """Strike out invalid roles, from the likeliest down, until `width` valid ones lead."""
        for index in np.argsort(-logits, kind="stable"):
            role = self._vocabulary.roles[index]
            if fits_frame(state, source, role, target) and Edge(source, role, target).normalized()[:3] not in made:
                width -= 1
                if not width:
                    return
            else:
                logits[index] = -np.inf

    def _edges(self, step: _Step, drafts: list[_Draft]) -> Iterator[tuple[int, Choice]]:
        if not drafts:
            return
        table = np.array([draft[:4] for draft in drafts])
        rows, sentences = table[:, 0], step.sentences[table[:, 0]]
        used = padded([relation_words(step.states[draft.row]) for draft in drafts])
        logits = self._ask(
            step, rows, ActionNetwork.relation_logits, sentences, step.features[rows], table[:, 1:], used
        )
        costs = np.log1p(np.exp(-np.abs(logits))).sum(1).tolist()
        anchors: list[Anchor] = [()] * len(drafts)
        for index, column in np.argwhere(logits > 0).tolist():
            sentence = sentences[index]
            word = int(self._candidates[sentence, column])
            anchors[index] += (Piece(word, self._plans[sentence].uses[word - 1].relation or ()),)
        for (row, kind, index, _, node, score), words, cost in zip(drafts, anchors, costs, strict=True):
            role = self._vocabulary.roles[index]
            action = Link(role, node, words) if kind == Kind.LINK else _REDUCES[kind](role, words)
            yield row, Choice(score - cost, (action,), math.exp(score - cost))

    def _ask(
        self, step: _Step, rows: np.ndarray | None, layer: Callable[..., Tensor], *inputs: np.ndarray
    ) -> np.ndarray:
        """The mean of `layer(network, context, hidden, *inputs)` over the members, for some rows or for all."""
        hidden = step.hidden
        if rows is not None:
            (index,) = self._members[0][0].to_device(rows)
            hidden = [rows_of(each, index) for each in hidden]
        members = zip(self._members, hidden, strict=True)
        return on_host(averaged(layer(network, context, own, *inputs) for (network, context), own in members))


def _is_stalling(state: State) -> bool:
    """Inserting a concept twice running leaves the state looking the same, so the network would go on repeating it."""
    return state.inserts > 1 and state.nodes[-1] in state.nodes[-state.inserts : -1]


def _best(logits: np.ndarray, scores: np.ndarray, width: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows and columns of each row's likeliest options, with their log-probabilities added to the rows' scores."""
    values = logits - logits.max(1, keepdims=True)
    if width == 1:
        rows, columns = np.arange(len(values)), values.argmax(1)
    else:
        order = np.argsort(-values, 1, kind="stable")[:, :width]
        rows, ranks = np.nonzero(np.take_along_axis(values, order, 1) > -_MARGIN)
        columns = order[rows, ranks]
    return rows, columns, scores[rows] + values[rows, columns] - np.log(np.exp(values).sum(1))[rows]
