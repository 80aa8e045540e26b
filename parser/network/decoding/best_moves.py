"""Offer the search the network's best moves.

A step sends the device one parcel of indices and gets one vector back for each state. The choices that follow each
depend on the last, and their layers are small, so the host makes them.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from camr.corpus.errors import ModelError
from camr.corpus.graph import NAME
from camr.parser.network.decoding.beams import leaders
from camr.parser.network.decoding.inserts import NO_LABEL
from camr.parser.network.decoding.states import States
from camr.parser.network.inputs.features import TARGET, Kind, forbid, forbidden
from camr.parser.network.modules.actions import ActionNetwork, Context
from camr.parser.network.modules.layers import averaged, rows_of

# A beam is offered nothing whose log-probability is this far below the best of its sort.
_MARGIN = 4.0


class Member(NamedTuple):
    """One network of an ensemble, with its reading of the batch, and both again in float32 on the host."""

    network: ActionNetwork
    context: Context
    host: ActionNetwork
    host_context: Context


class _Step(NamedTuple):
    """The states that are being expanded, a row for each."""

    slots: np.ndarray
    sentences: np.ndarray
    features: np.ndarray
    hidden: list[Tensor]  # One for each member.
    is_thwarted: np.ndarray  # Whether a law forbade the label that the network wanted.


class NetworkScorer:
    """The members have the same labels. Their logits are averaged."""

    def __init__(self, members: Sequence[Member], states: States) -> None:
        self._members, self._states, self._width = members, states, states.width

    def offer(self, slots: np.ndarray) -> np.ndarray:
        forced, free = self._states.forced(slots)
        if not len(forced):
            return self._scored(free)
        if len(rows := np.flatnonzero(self._states.may_reuse_entity(forced))):
            forced[rows] = self._reusing_entities(forced[rows])
        return np.concatenate((forced, self._scored(free)), dtype=forced.dtype) if len(free) else forced

    def _reusing_entities(self, inserts: np.ndarray) -> np.ndarray:
        """In 市长 张三 the entity comes before its name. Where the network would join the two, none is inserted."""
        moves = self._scored(inserts["slot"])
        moves = moves[np.lexsort((-moves["score"], moves["slot"]))]
        best = moves[moves["slot"].searchsorted(inserts["slot"])]
        is_naming = (best["kind"] == Kind.RIGHT) & (best["label"] == self._states.roles.numbers[NAME])
        inserts[is_naming] = best[is_naming]
        return inserts

    def _scored(self, slots: np.ndarray) -> np.ndarray:
        sentences, features = slots // self._width, self._states.rows(slots)
        # Inserting a concept twice running leaves the state looking the same, so the network would go on repeating it.
        forbid(features, Kind.INSERT, self._states.stalls(slots))
        hidden = [each.network.hidden(each.context, sentences, features).cpu().float() for each in self._members]
        step = _Step(slots, sentences, features, hidden, np.zeros(len(slots), bool))
        with torch.autocast("cpu", enabled=False):
            moves = self._moves(step, np.arange(len(slots)))
            # A state is stuck if it wanted only a Link, and every such Link would repeat an edge or break a frame.
            if len(stuck := np.flatnonzero(np.bincount(moves["slot"], minlength=len(slots)) == 0)):
                forbid(features, Kind.LINK, stuck)
                moves = np.concatenate((moves, self._moves(step, stuck)))
        moves["slot"] = slots[moves["slot"]]
        return moves

    def _moves(self, step: _Step, rows: np.ndarray) -> np.ndarray:
        """Here a move's slot is its row of the step. Each choice turns a move into its likeliest completions."""
        moves = np.zeros(len(rows), self._states.move)
        moves["slot"] = rows
        logits = self._ask(step, moves, lambda network, _, hidden: network.kinds(hidden))
        # Nothing checks a move once it is chosen, so no score may let an invalid one win.
        logits = np.where(forbidden(step.features[rows]), -np.inf, logits)
        kinds = self._choose(moves, "kind", logits)
        completed = self._completed(step, kinds)
        if len(thwarted := np.flatnonzero(step.is_thwarted[rows])):
            # Another kind may be likelier than the next label: a second name wants an entity of its own.
            is_untried = np.isfinite(logits) & (np.arange(len(Kind)) != Kind.LINK)
            is_untried[rows.searchsorted(kinds["slot"]), kinds["kind"]] = False
            at, others = np.nonzero(is_untried[thwarted])
            moves = moves[thwarted[at]]
            moves["kind"], moves["score"] = others, _log_softmax(logits[thwarted])[at, others]
            completed = np.concatenate((completed, self._completed(step, moves)))
        return completed

    def _completed(self, step: _Step, moves: np.ndarray) -> np.ndarray:
        is_plain = np.ones(len(moves), bool)
        completed = []
        choosers = {
            Kind.LEFT: self._reduces,
            Kind.RIGHT: self._reduces,
            Kind.LINK: self._links,
            Kind.INSERT: self._inserts,
        }
        for kind, choose in choosers.items():
            if (is_chosen := moves["kind"] == kind).any():
                is_plain &= ~is_chosen
                completed.append(choose(step, moves[is_chosen]))
        moves = np.concatenate((moves[is_plain], *completed), dtype=moves.dtype)
        if (is_edge := (moves["kind"] >= Kind.LEFT) & (moves["kind"] <= Kind.LINK)).any():
            moves[is_edge] = self._with_words(step, moves[is_edge])
        return moves

    def _inserts(self, step: _Step, moves: np.ndarray) -> np.ndarray:
        logits = self._ask(step, moves, lambda network, _, hidden: network.label_layer(Kind.INSERT)(hidden))
        is_valid, homes = self._states.suitable(step.slots[moves["slot"]])
        # What cannot stand over a value gives way to what must, and not to the next likeliest.
        is_wanted = is_valid[np.arange(len(moves)), logits.argmax(1)]
        return self._labelled(step, moves, logits, is_valid & is_wanted[:, None], np.where(is_wanted, NO_LABEL, homes))

    def _reduces(self, step: _Step, moves: np.ndarray) -> np.ndarray:
        states, rows, kind = self._states, moves["slot"], Kind(moves["kind"][0])
        logits = self._ask(step, moves, lambda network, _, hidden: network.label_layer(kind)(hidden))
        slots = step.slots[rows]
        ends = slots, states.top(slots, kind == Kind.RIGHT), states.top(slots, kind == Kind.LEFT)
        is_valid, due = states.lawful(*ends)
        if states.roles.has_limits:
            is_valid &= (fits := states.fitting(*ends))
            self._rule_out(logits, fits)
        return self._labelled(step, moves, logits, is_valid, due)

    def _labelled(
        self, step: _Step, moves: np.ndarray, logits: np.ndarray, is_valid: np.ndarray, due: np.ndarray
    ) -> np.ndarray:
        """Each move with the label that is due, if there is one, or else with its likeliest valid ones."""
        wanted, has_due = logits.argmax(1), due != NO_LABEL
        is_bound = has_due | ~is_valid[np.arange(len(moves)), wanted]
        if not is_bound.any():
            return self._choose(moves, "label", logits, is_valid)
        is_valid[has_due] = np.arange(logits.shape[1]) == due[has_due, None]
        is_free = ~has_due | (due == wanted)
        step.is_thwarted[moves["slot"]] |= is_free & ~is_valid[np.arange(len(moves)), wanted]
        moves["label"], is_open = due, is_free & is_valid.any(1)
        chosen = self._choose(moves[is_open], "label", logits[is_open], is_valid[is_open])
        return chosen if is_free.all() else np.concatenate((chosen, moves[~is_free]), dtype=moves.dtype)

    def _links(self, step: _Step, moves: np.ndarray) -> np.ndarray:
        states, rows = self._states, moves["slot"]
        targets = states.targets(step.slots[rows])
        logits = self._ask(step, moves, ActionNetwork.target_logits, step.sentences[rows], step.features[rows], targets)
        moves = self._choose(moves, "node", np.where(targets[..., TARGET.place] > 0, logits, -np.inf))
        chosen = targets[rows.searchsorted(moves["slot"]), moves["node"]]
        moves["node"] += 1
        moves["place"] = chosen[:, TARGET.place]
        logits = self._ask(step, moves, ActionNetwork.link_role_logits, step.sentences[moves["slot"]], chosen)
        slots = step.slots[moves["slot"]]
        ends = slots, states.top(slots), moves["node"]
        repeats = states.repeating(*ends)
        is_lawful, _ = states.lawful(*ends)
        is_valid = states.fitting(*ends) & is_lawful & ~repeats
        # Wanting an edge that exists, or that cannot, is no reason to add the pair's next likeliest role.
        is_alive = is_valid.any(1) & (is_lawful & ~repeats)[np.arange(len(moves)), logits.argmax(1)]
        self._rule_out(logits, is_valid)
        return self._choose(moves[is_alive], "label", logits[is_alive])

    def _with_words(self, step: _Step, moves: np.ndarray) -> np.ndarray:
        rows, edges = (
            moves["slot"],
            np.column_stack((moves["kind"], self._states.roles.shown[moves["label"]], moves["place"])),
        )
        known = step.sentences[rows], step.features[rows], edges, self._states.used[step.slots[rows]]
        logits = self._ask(step, moves, ActionNetwork.relation_logits, *known)
        moves["words"] = logits > 0
        moves["score"] -= np.log1p(np.exp(-np.abs(logits))).sum(1)
        return moves

    def _rule_out(self, logits: np.ndarray, is_valid: np.ndarray) -> None:
        """Strike out invalid roles, from the likeliest down, until as many valid ones lead as the beam is wide."""
        if not is_valid.all():
            last = np.sort(np.where(is_valid, logits, -np.inf))[:, -self._width :][:, :1]
            logits[~is_valid & (logits >= last)] = -np.inf

    def _choose(
        self, moves: np.ndarray, field: str, logits: np.ndarray, is_valid: np.ndarray | None = None
    ) -> np.ndarray:
        """Each move with its likeliest valid values of a field, their log-probabilities added to its score."""
        values = _log_softmax(logits)
        open_values = values if is_valid is None else np.where(is_valid, values, -np.inf)
        if self._width == 1:
            rows, columns = np.arange(len(values)), open_values.argmax(1)
        else:
            rows, columns = np.nonzero(open_values > open_values.max(1, keepdims=True) - _MARGIN)
            kept, _ = leaders(rows, values[rows, columns], self._width)
            rows, columns = rows[kept], columns[kept]
        moves = moves[rows]
        moves[field] = columns
        moves["score"] += values[rows, columns]
        return moves

    def _ask(self, step: _Step, moves: np.ndarray, layer: Callable[..., Tensor], *inputs: np.ndarray) -> np.ndarray:
        """The mean of `layer(network, context, hidden, *inputs)` over the members, a row for each move."""
        rows, members = torch.from_numpy(moves["slot"].copy()), zip(self._members, step.hidden, strict=True)
        logits = averaged(
            layer(each.host, each.host_context, rows_of(own, rows), *inputs) for each, own in members
        ).numpy()
        if not np.isfinite(logits).all():
            raise ModelError(
                "The model's scores are out of range. Use precision fp32, or copy or train the model again."
            )
        return logits


def _log_softmax(logits: np.ndarray) -> np.ndarray:
    values = logits - logits.max(1, keepdims=True)
    return values - np.log(np.exp(values).sum(1, keepdims=True))
