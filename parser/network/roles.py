"""What the transition system knows of roles, as tables: their directions, and the frames that allow them."""

import numpy as np

from camr.corpus.graph import invert_role, is_inverted
from camr.parser.transitions.lexicon import Lexicon


class RoleTables:
    """Roles keep the vocabulary's numbers. Those that only a turned edge has come after them."""

    def __init__(self, roles: list[str], lexicon: Lexicon, concepts: set[str]) -> None:
        self.names = list(roles)
        normal = []
        for role in self.names:  # The list grows.
            turned = invert_role(role) if is_inverted(role) else role
            if turned not in self.names:
                self.names.append(turned)
            normal.append(self.names.index(turned))
        self.normal, self.is_inverted = np.array(normal), np.array([is_inverted(role) for role in self.names])
        self.count = len(roles)
        examples = {lexicon.frames.get(concept): concept for concept in concepts}
        numbers = {frame: number for number, frame in enumerate(examples)}
        self.frames = {concept: numbers[lexicon.frames.get(concept)] for concept in concepts}
        offered = [self.names[role] for role in normal[: self.count]]
        self._allowed = np.array([[lexicon.allows(concept, role) for role in offered] for concept in examples.values()])
        self.has_limits = not self._allowed.all()

    def fit(self, source_frames: np.ndarray, target_frames: np.ndarray) -> np.ndarray:
        """[pairs, roles]: `fits_frame`."""
        return np.where(self.is_inverted[: self.count], self._allowed[target_frames], self._allowed[source_frames])

    def normalized(self, sources: np.ndarray, roles: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, ...]:
        turns = self.is_inverted[roles]
        return np.where(turns, targets, sources), self.normal[roles], np.where(turns, sources, targets)
