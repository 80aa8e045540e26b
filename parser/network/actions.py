"""Score the actions of a state: first the kind, then its role, concept or target, then its relation words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from camr.parser.config import NetworkSettings
from camr.parser.network import features as f
from camr.parser.network.batches import offsets, padded
from camr.parser.network.clauses import ClauseReader, Clauses
from camr.parser.network.features import REST, SECOND, THIRD, TOP, Describer, Kind
from camr.parser.network.heads import HINTS, HeadSelector
from camr.parser.network.layers import (
    DISTANCES,
    IMPOSSIBLE,
    BiLstm,
    Layer,
    Logits,
    Pointer,
    distance_bucket,
    embedding,
    hidden_layer,
    rows_of,
)
from camr.parser.network.outline import Outline
from camr.parser.network.plan import Plan
from camr.parser.network.subtrees import SpanTables, SubtreeReader
from camr.parser.network.vocabulary import Vocabulary

# Saved weights depend on the order of these.
_WORD_COLUMNS = [TOP.place, SECOND.place, THIRD.place, REST.next_place, REST.later_place]
_WORD_COLUMNS += [TOP.child_place, SECOND.child_place]
_BORDER_COLUMNS = [TOP.left, SECOND.left, TOP.right, SECOND.right]
_CONCEPT_COLUMNS = [TOP.concept, SECOND.concept, THIRD.concept, TOP.child_concept, SECOND.child_concept]
_CONCEPT_COLUMNS += [REST.next_concept]
_ROLE_COLUMNS = [THIRD.role, TOP.role, TOP.earlier_role, SECOND.role, SECOND.earlier_role]
_FACT_SIZES = (f.FILLED_STATES, f.FILLED_STATES, len(Kind), *(DISTANCES,) * 8)


class Context(NamedTuple):
    """What is worked out once for a batch. Each sentence has `size` rows, of which row 0 stands for no word."""

    size: int
    lengths: np.ndarray
    words: Tensor  # [sentences * size, width]
    borders: Tensor  # The same words, narrower: those just outside a subtree.
    relation_keys: Tensor
    target_keys: Tensor
    candidates: np.ndarray  # [sentences, most]: the words that could stand on an edge, padded with 0.
    head_logits: Tensor | None
    head_tables: Tensor | None
    outline_logits: list[Tensor]
    clauses: Clauses
    clause_vectors: Tensor | None
    spans: SpanTables | None


class ActionNetwork(Layer):
    def __init__(self, vocabulary: Vocabulary, settings: NetworkSettings) -> None:
        super().__init__()
        width, dropout, roles = settings.width, settings.dropout, len(vocabulary.roles)
        narrow, small, hidden = width // 3, width // 8, width * 4 // 3
        self.concept_dropout = settings.token_dropout
        self.nothing = nn.Parameter(torch.zeros(1, width))
        self.word_concepts = embedding(2 * len(vocabulary.concepts), width, 0.1)
        self.word_uses = embedding(8, width, 0.1)
        self.lstm = BiLstm(width, settings.lstm_layers, dropout)
        self.dropout = nn.Dropout(dropout)
        self.views = nn.Linear(width, 3 * narrow)
        self.heads = HeadSelector(width, dropout) if settings.head_selection else None
        self.concepts = embedding(2 * len(vocabulary.concepts), small, 0.7)
        self.roles = embedding(roles + 1, small, 0.7)
        self.facts = nn.EmbeddingBag(sum(_FACT_SIZES), hidden, mode="sum")
        nn.init.normal_(self.facts.weight, std=0.1)
        self.hints = nn.Linear(HINTS, hidden, bias=False)
        labels = (len(_CONCEPT_COLUMNS) + len(_ROLE_COLUMNS)) * small
        self.state = nn.Linear(len(_WORD_COLUMNS) * width + len(_BORDER_COLUMNS) * narrow + labels, hidden)
        self.kinds = Logits(hidden, len(Kind))
        self.left_roles = Logits(hidden, roles)
        self.right_roles = Logits(hidden, roles)
        self.inserts = Logits(hidden, max(len(vocabulary.inserts), 1))
        self.target_concepts = nn.Linear(small, narrow)
        self.targets = Pointer(hidden, narrow, (*f.TARGET_FACTS, DISTANCES, DISTANCES))
        self.target_trust = nn.Parameter(torch.tensor(0.5))
        self.link_roles = nn.Sequential(hidden_layer(hidden + width + small, width, dropout), Logits(width, roles))
        self.relations = Pointer(hidden + small, narrow, (2, *(3 * DISTANCES,) * 5))
        self.outline = Outline(vocabulary, width, dropout) if settings.outline else None
        self.clauses = ClauseReader(width, narrow, hidden, dropout) if settings.clauses else None
        self.subtrees = SubtreeReader(width, narrow, hidden) if settings.subtrees else None
        # The subtrees' products of two vectors would grow with the square of the residual layers' sum.
        self.norm = nn.LayerNorm(width) if settings.subtrees else nn.Identity()

    def read(self, words: Tensor, plans: Sequence[Plan], describer: Describer) -> Context:
        lengths = np.array([len(plan.words) for plan in plans])
        size = lengths.max() + 1
        places = np.arange(size)
        rows = np.where((places > 0) & (places <= lengths[:, None]), offsets(lengths)[:, None] + places, 0)
        concepts = np.zeros((len(plans), size), np.int64)
        for row, plan in zip(concepts, plans, strict=True):
            row[plan.places] = [describer.concept(node.concept) for node in plan.nodes]
        uses = padded(
            [[0, *(1 + min(len(heads), 2) + 3 * (tail is not None) for heads, tail, _ in plan.uses)] for plan in plans]
        )
        word_rows, concept_ids, use_ids = self.to_device(rows, concepts, uses)
        vectors = rows_of(torch.cat((self.nothing, words)), word_rows)
        vectors = self.dropout(vectors + self.word_concepts(self._blurred(concept_ids)) + self.word_uses(use_ids))
        clauses = Clauses.of(plans, size)
        vectors, outline_logits = self.outline(vectors, lengths + 1) if self.outline else (vectors, [])
        vectors, clause_vectors = self.clauses.read(vectors, clauses) if self.clauses else (vectors, None)
        vectors = self.dropout(self.norm(self.lstm(vectors, lengths + 1)))
        spans = self.subtrees.read(vectors) if self.subtrees else None
        candidates = padded([[place for place, use in enumerate(plan.uses, 1) if use.can_relate] for plan in plans])
        logits = self.heads(vectors, lengths) if self.heads else None
        tables = self.heads.tables(logits) if self.heads and logits is not None else None
        borders, relation_keys, target_keys = (
            view.contiguous() for view in self.views(vectors.flatten(0, 1)).chunk(3, -1)
        )
        flat = vectors.flatten(0, 1).to(borders.dtype)
        views = flat, borders, relation_keys, target_keys
        return Context(
            size, lengths, *views, candidates, logits, tables, outline_logits, clauses, clause_vectors, spans
        )

    def hidden(self, context: Context, sentences: np.ndarray, states: np.ndarray) -> Tensor:
        """A vector for each state, from its sentence's number and its row of features."""
        firsts = sentences[:, None] * context.size
        ends = states[:, _BORDER_COLUMNS]
        borders = ends + np.array([-1, -1, 1, 1])
        borders *= (ends > 0) & (borders <= context.lengths[sentences, None])
        word_rows, border_rows, concepts, roles, facts = self.to_device(
            firsts + states[:, _WORD_COLUMNS],
            firsts + borders,
            states[:, _CONCEPT_COLUMNS],
            states[:, _ROLE_COLUMNS],
            _facts(states),
        )
        words = rows_of(context.words, word_rows)
        parts = (
            words,
            rows_of(context.borders, border_rows),
            self.concepts(self._blurred(concepts)).to(words.dtype),
            self.roles(roles).to(words.dtype),
        )
        hidden = self.state(torch.cat([part.flatten(1) for part in parts], -1)) + self.facts(facts)
        if self.heads and context.head_tables is not None:
            hidden = hidden + self.hints(2 * self.heads.hints(context.head_tables, sentences, states))
        if self.clauses:
            hidden = hidden + self.clauses(context.clause_vectors, context.clauses, sentences, states)
        if self.subtrees:
            hidden = hidden + self.subtrees(context.spans, context.clauses, sentences, states)
        return self.dropout(nn.functional.gelu(hidden))

    def kind_logits(self, hidden: Tensor, states: np.ndarray) -> Tensor:
        return self.kinds(hidden).float().masked_fill(self.to_device(f.forbidden(states))[0], IMPOSSIBLE)

    def label_layer(self, kind: Kind) -> nn.Module:
        return {Kind.LEFT: self.left_roles, Kind.RIGHT: self.right_roles, Kind.INSERT: self.inserts}[kind]

    def target_logits(
        self, context: Context, hidden: Tensor, sentences: np.ndarray, states: np.ndarray, targets: np.ndarray
    ) -> Tensor:
        """`targets` [links, nodes, columns] holds `Describer.targets`, padded with zeros."""
        places, top = targets[..., 0], states[:, TOP.place, None]
        allowed = places > 0
        distances = np.stack((top - places, allowed.sum(1, keepdims=True) - np.arange(places.shape[1])), -1)
        rows, concepts = self.to_device(sentences[:, None] * context.size + places, targets[..., 1])
        keys = rows_of(context.target_keys, rows) + self.target_concepts(self.concepts(concepts))
        logits = self.targets(hidden, keys, np.concatenate((targets[..., 2:], distance_bucket(distances)), -1), allowed)
        if self.heads and context.head_tables is not None:
            chances = self.heads.look_up(context.head_tables, sentences[:, None], 1, top, places)
            logits = logits + self.target_trust * (chances + 0.01).log()
        return logits

    def link_role_logits(self, context: Context, hidden: Tensor, sentences: np.ndarray, chosen: np.ndarray) -> Tensor:
        """`chosen` [links, columns] holds the row of each link's target."""
        rows, concepts = self.to_device(sentences * context.size + chosen[:, 0], chosen[:, 1])
        return self.link_roles(torch.cat((hidden, rows_of(context.words, rows), self.concepts(concepts)), -1))

    def relation_logits(
        self,
        context: Context,
        hidden: Tensor,
        sentences: np.ndarray,
        states: np.ndarray,
        edges: np.ndarray,
        used: np.ndarray,
    ) -> Tensor:
        """Whether each candidate word stands on each edge.

        `edges` [edges, 3] holds the kind, the role and a link's target word; `used` [edges, most] holds the
        words on other edges.
        """
        kinds, roles, link_places = edges.T
        candidates = context.candidates[sentences]
        top, second = (states[:, [item.place, item.left, item.right]] for item in (TOP, SECOND))
        second = np.where((kinds == Kind.LINK)[:, None], link_places[:, None], second)
        dependent = np.where((kinds == Kind.LEFT)[:, None], second[:, :1], top[:, :1])
        marks = np.concatenate((top[:, 1:], second[:, 1:], dependent), 1)
        distances = (
            distance_bucket(candidates[..., None] - marks[:, None]) + DISTANCES * (kinds - Kind.LEFT)[:, None, None]
        )
        is_used = np.zeros((len(edges), context.size), np.int64)
        np.put_along_axis(is_used, used, 1, 1)
        facts = np.concatenate((np.take_along_axis(is_used, candidates, 1)[..., None], distances), -1)
        rows, role_ids = self.to_device(sentences[:, None] * context.size + candidates, roles + 1)
        queries = torch.cat((hidden, self.roles(role_ids)), -1)
        return self.relations(queries, rows_of(context.relation_keys, rows), facts, candidates > 0)

    def _blurred(self, ids: Tensor) -> Tensor:
        """Training sees gold concepts where decoding sees the tagger's, so it hides some anchored ones."""
        if not self.training:
            return ids
        is_hidden = (torch.rand(ids.shape, device=ids.device) < 2 * self.concept_dropout) & (ids > 0) & (ids % 2 == 0)
        return ids.masked_fill(is_hidden, 2)


def _facts(states: np.ndarray) -> np.ndarray:
    """The small categorical facts of each state, numbered through one table."""
    column = states.T
    counts = (
        column[TOP.place] - column[SECOND.place],
        column[TOP.left] - column[SECOND.right],
        column[REST.next_place] - column[TOP.right],
        column[TOP.right] - column[TOP.left],
        column[SECOND.right] - column[SECOND.left],
        column[TOP.right] - column[TOP.place],
        column[REST.swapped],
        column[REST.depth],
    )
    facts = np.stack((*column[[TOP.filled, SECOND.filled, REST.last_kind]], *distance_bucket(np.stack(counts))), 1)
    return facts + offsets(_FACT_SIZES)


def stacked_targets(targets: Sequence[Sequence[Sequence[int]] | np.ndarray]) -> np.ndarray:
    """Several states' `Describer.targets`, padded with zeros."""
    stacked = np.zeros((len(targets), max(map(len, targets), default=1), 2 + len(f.TARGET_FACTS)), np.int64)
    for block, rows in zip(stacked, targets, strict=True):
        block[: len(rows)] = rows
    return stacked
