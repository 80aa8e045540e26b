"""Score the actions of a state: first the kind, then its role, concept or target, then its relation words."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from camr.parser.config import NetworkSettings
from camr.parser.network.inputs import features as f
from camr.parser.network.inputs.features import REST, SECOND, TARGET, THIRD, TOP, Describer, Kind
from camr.parser.network.inputs.shift_plan import Plan, candidates_of
from camr.parser.network.inputs.vocabulary import Vocabulary
from camr.parser.network.modules.heads import HINTS, HeadSelector, hint_cells, table_cells
from camr.parser.network.modules.layers import (
    DISTANCES,
    IMPOSSIBLE,
    BiLstm,
    DerivedLinear,
    Layer,
    Logits,
    Pointer,
    distance_bucket,
    embedding,
    hidden_layer,
    rows_of,
)
from camr.parser.network.modules.outline import Outline
from camr.parser.network.modules.subtrees import SpanTables, SubtreeReader, subtree_indices
from camr.parser.network.runtime.batches import offsets, padded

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
    candidates: np.ndarray
    head_logits: Tensor | None
    head_tables: Tensor | None
    outline_logits: list[Tensor]
    spans: SpanTables | None
    # What a word adds to a state's vector in each of _WORD_COLUMNS. Only the words where a node can lie have rows.
    terms: Tensor
    term_rows: np.ndarray  # [sentences, size]: the first row of each such word.

    def on_host(self) -> "Context":
        """With all that is read after `hidden` in float32 on the host."""
        read = {name: getattr(self, name) for name in ("words", "relation_keys", "target_keys", "head_tables")}
        return self._replace(**{name: table.cpu().float() for name, table in read.items() if table is not None})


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
        self.word_terms, self.other_terms = DerivedLinear(), DerivedLinear()  # The two parts of that layer.
        self._word_inputs = len(_WORD_COLUMNS) * width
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
        # A graph with no anchored node lies at the last word.
        holds_node = (concepts > 0) | (places == 0) | (places == lengths[:, None]) & ~concepts.any(1, keepdims=True)
        word_rows, concept_ids, use_ids, node_rows = self.to_device(rows, concepts, uses, np.flatnonzero(holds_node))
        vectors = rows_of(torch.cat((self.nothing, words)), word_rows)
        vectors = self.dropout(vectors + self.word_concepts(self._blurred(concept_ids)) + self.word_uses(use_ids))
        vectors, outline_logits = self.outline(vectors, lengths + 1) if self.outline else (vectors, [])
        vectors = self.dropout(self.norm(self.lstm(vectors, lengths + 1)))
        spans = self.subtrees.read(vectors, plans) if self.subtrees else None
        candidates = candidates_of(plans)
        logits = self.heads(vectors, lengths) if self.heads else None
        tables = self.heads.tables(logits) if self.heads and logits is not None else None
        borders, relation_keys, target_keys = (
            view.contiguous() for view in self.views(vectors.flatten(0, 1)).chunk(3, -1)
        )
        flat = vectors.flatten(0, 1).to(borders.dtype)
        terms = self.word_terms(rows_of(flat, node_rows), self._word_weights).view(-1, len(self.state.weight))
        term_rows = (holds_node.cumsum().reshape(holds_node.shape) - 1) * len(_WORD_COLUMNS)
        words_read = flat, borders, relation_keys, target_keys, candidates, logits, tables
        return Context(size, lengths, *words_read, outline_logits, spans, terms, term_rows)

    def hidden(self, context: Context, sentences: np.ndarray, states: np.ndarray) -> Tensor:
        """A vector for each state, from its sentence's number and its row of features, in one copy to the device."""
        ends = states[:, _BORDER_COLUMNS]
        borders = ends + np.array([-1, -1, 1, 1])
        borders *= (ends > 0) & (borders <= context.lengths[sentences, None])
        own = (
            context.term_rows[sentences[:, None], states[:, _WORD_COLUMNS]] + np.arange(len(_WORD_COLUMNS)),
            sentences[:, None] * context.size + borders,
            states[:, _CONCEPT_COLUMNS],
            states[:, _ROLE_COLUMNS],
            _facts(states),
        )
        for_heads = (hint_cells(context.size, sentences, states),) if self.heads else ()
        for_subtrees = subtree_indices(context.spans.clause_ends, sentences, states) if context.spans else ()
        sent = iter(self.to_device(*own, *for_heads, *for_subtrees))
        term_rows, border_rows, concepts, roles, facts = islice(sent, len(own))
        parts = rows_of(context.borders, border_rows), self.concepts(self._blurred(concepts)), self.roles(roles)
        rest = torch.cat([part.flatten(1).to(context.borders.dtype) for part in parts], -1)
        hidden = self.other_terms(rest, lambda: (self.state.weight[:, self._word_inputs :], self.state.bias))
        hidden = hidden + nn.functional.embedding_bag(term_rows, context.terms, mode="sum") + self.facts(facts)
        if context.head_tables is not None:
            hidden = hidden + self.hints(2 * context.head_tables.flatten()[next(sent)])
        if self.subtrees:
            hidden = hidden + self.subtrees(context.spans, *sent)
        return self.dropout(nn.functional.gelu(hidden))

    def kind_logits(self, hidden: Tensor, states: np.ndarray) -> Tensor:
        return self.kinds(hidden).float().masked_fill(self.to_device(f.forbidden(states))[0], IMPOSSIBLE)

    def label_layer(self, kind: Kind) -> nn.Module:
        return {Kind.LEFT: self.left_roles, Kind.RIGHT: self.right_roles, Kind.INSERT: self.inserts}[kind]

    def target_logits(
        self, context: Context, hidden: Tensor, sentences: np.ndarray, states: np.ndarray, targets: np.ndarray
    ) -> Tensor:
        """`targets` [links, nodes, columns] holds `Describer.targets`, padded with zeros."""
        places, top = targets[..., TARGET.place], states[:, TOP.place, None]
        allowed = places > 0
        distances = np.stack((top - places, allowed.sum(1, keepdims=True) - np.arange(places.shape[1])), -1)
        rows = sentences[:, None] * context.size + places
        rows, concepts = self.to_device(rows[allowed], targets[allowed, TARGET.concept])
        keys = rows_of(context.target_keys, rows) + self.target_concepts(self.concepts(concepts))
        facts = np.column_stack((targets[allowed, TARGET.on_stack :], distance_bucket(distances[allowed])))
        logits = self.targets(hidden, keys, facts, allowed)
        if context.head_tables is not None:
            (cells,) = self.to_device(table_cells(context.size, sentences[:, None], 1, top, places))
            chances = context.head_tables.flatten()[cells]
            logits = logits + self.target_trust * (chances + 0.01).log()
        return logits

    def link_role_logits(self, context: Context, hidden: Tensor, sentences: np.ndarray, chosen: np.ndarray) -> Tensor:
        """`chosen` [links, columns] holds the row of each link's target."""
        rows, concepts = self.to_device(sentences * context.size + chosen[:, TARGET.place], chosen[:, TARGET.concept])
        return self.link_roles(torch.cat((hidden, rows_of(context.words, rows), self.concepts(concepts)), -1))

    def relation_logits(
        self,
        context: Context,
        hidden: Tensor,
        sentences: np.ndarray,
        states: np.ndarray,
        edges: np.ndarray,
        is_used: np.ndarray,
    ) -> Tensor:
        """Whether each candidate word stands on each edge.

        `edges` [edges, 3] holds the kind, the role and a link's target word; `is_used` tells the candidates that
        stand on other edges.
        """
        kinds, roles, link_places = edges.T
        candidates = context.candidates[sentences]
        top, second = (states[:, [item.place, item.left, item.right]] for item in (TOP, SECOND))
        second = np.where((kinds == Kind.LINK)[:, None], link_places[:, None], second)
        dependent = np.where((kinds == Kind.LEFT)[:, None], second[:, :1], top[:, :1])
        marks = np.concatenate((top[:, 1:], second[:, 1:], dependent), 1)
        pairs = edge, _ = candidates.nonzero()
        distances = (
            distance_bucket(candidates[pairs][:, None] - marks[edge]) + DISTANCES * (kinds - Kind.LEFT)[edge, None]
        )
        rows, role_ids = self.to_device(sentences[edge] * context.size + candidates[pairs], roles + 1)
        queries = torch.cat((hidden, self.roles(role_ids)), -1)
        facts = np.column_stack((is_used[pairs], distances))
        return self.relations(queries, rows_of(context.relation_keys, rows), facts, candidates > 0)

    def _word_weights(self) -> tuple[Tensor, None]:
        by_column = self.state.weight[:, : self._word_inputs].unflatten(1, (len(_WORD_COLUMNS), -1))
        return by_column.transpose(0, 1).flatten(0, 1), None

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
    stacked = np.zeros((len(targets), max(map(len, targets), default=1), len(TARGET)), np.int64)
    for block, rows in zip(stacked, targets, strict=True):
        block[: len(rows)] = rows
    return stacked
