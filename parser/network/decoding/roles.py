"""What the transition system knows of roles, as tables: their directions, and the frames and laws that allow them."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache

import numpy as np

from camr.corpus.graph import forward_role, invert_role, is_inverted
from camr.parser.network.decoding.inserts import NO_LABEL
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.role_laws import (
    LONE_OPERAND,
    SINGLE_ROLES,
    is_possible,
    is_single,
    operand_stem,
    proven_role,
)
from camr.parser.transitions.sorts import Sort


class RoleTables:
    """Roles keep the vocabulary's numbers. Those that only a law or a turned edge gives come after them."""

    def __init__(
        self, roles: list[str], lexicon: Lexicon, concepts: set[str], sorts: Sequence[Sort], fixed: Iterable[str]
    ) -> None:
        self.count = len(roles)
        self.names = list(dict.fromkeys((*roles, *fixed, *(sort.role for sort in sorts if sort.role))))
        self.names = list(dict.fromkeys((*self.names, *map(forward_role, self.names))))
        self.numbers = {role: number for number, role in enumerate(self.names)}
        self.normal = np.array([self.numbers[forward_role(role)] for role in self.names])
        self.is_inverted = np.array([is_inverted(role) for role in self.names])
        # The network is shown a role that it has never met as the first, `mod`.
        self.shown = np.arange(len(self.names)) * (np.arange(len(self.names)) < self.count)
        self._read_frames(lexicon, concepts)
        self._read_laws(sorts)

    def _read_frames(self, lexicon: Lexicon, concepts: set[str]) -> None:
        examples = {lexicon.frames.get(concept): concept for concept in concepts}
        numbers = {frame: number for number, frame in enumerate(examples)}
        self.frames = {concept: numbers[lexicon.frames.get(concept)] for concept in concepts}
        offered = list(map(forward_role, self.names[: self.count]))
        self._allowed = np.array([[lexicon.allows(concept, role) for role in offered] for concept in examples.values()])
        self.has_limits = not self._allowed.all()

    def _read_laws(self, sorts: Sequence[Sort]) -> None:
        names = tuple(map(forward_role, self.names))
        stems = np.array(list(map(operand_stem, names)))
        self.is_operand, self.may_be_lone = stems != "", np.array(names) == LONE_OPERAND
        # Operands differ only in their place, so each list of them counts as one role.
        self.family = np.where(self.is_operand, (stems[:, None] == stems).argmax(1), self.normal)
        self.bits = np.array([1 << SINGLE_ROLES.index(role) if role in SINGLE_ROLES else 0 for role in names])
        self._singles = np.array([_single_bits(sort) for sort in sorts])
        # Few pairs of sorts ever meet, so each is worked out when it does.
        self._sorts, self._own_names = sorts, tuple(self.names)
        self._possible = np.zeros((len(sorts), len(sorts), len(names)), bool)
        self._has_met = np.zeros((len(sorts), len(sorts)), bool)
        self.proven = np.array([[self.numbers.get(proven_role(a, b), NO_LABEL) for b in sorts] for a in sorts])

    def fit(self, source_frames: np.ndarray, target_frames: np.ndarray) -> np.ndarray:
        """[pairs, the vocabulary's roles]: those that the frames allow."""
        return np.where(self.is_inverted[: self.count], self._allowed[target_frames], self._allowed[source_frames])

    def lawful(self, sorts: np.ndarray, taken: np.ndarray) -> np.ndarray:
        """[pairs, roles], from [2, pairs] for the sources and targets: their sorts, and the `bits` of their roles."""
        if not (has_met := self._has_met[sorts[0], sorts[1]]).all():
            for pair in set(zip(*sorts[:, ~has_met].tolist(), strict=True)):
                source, target = (self._sorts[sort] for sort in pair)
                self._possible[pair], self._has_met[pair] = _possible(source, self._own_names, target), True
        is_lawful, full = self._possible[sorts[0], sorts[1]], self._singles[sorts] & taken
        if len(rows := np.flatnonzero(full[0] | full[1])):
            is_lawful[rows] &= np.where(self.is_inverted, full[1, rows, None], full[0, rows, None]) & self.bits == 0
        return is_lawful

    def normalized(self, sources: np.ndarray, roles: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, ...]:
        turns = self.is_inverted[roles]
        return np.where(turns, targets, sources), self.normal[roles], np.where(turns, sources, targets)


@cache
def _single_bits(source: Sort) -> int:
    return sum(1 << bit for bit, role in enumerate(SINGLE_ROLES) if is_single(role, source))


@lru_cache(maxsize=1 << 12)
def _possible(source: Sort, roles: tuple[str, ...], target: Sort) -> np.ndarray:
    return np.array(
        [
            is_possible(target, invert_role(role), source) if is_inverted(role) else is_possible(source, role, target)
            for role in roles
        ]
    )
