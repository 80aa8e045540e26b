"""One linear-chain CRF. CRFsuite trains it; its weights are then plain data, and are decoded here."""

import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator
from scipy.special import softmax

from camr.configs.loading import Settings
from camr.corpus.errors import TrainingError
from camr.parser.store.crfsuite_files import parse_crfsuite
from camr.tasks.extras import require
from camr.tasks.frames.config import Training

Features = list[list[str]]
# A weight for each label. The bounds are far beyond what training reaches, and keep every sum finite.
Row = list[Annotated[float, Field(ge=-1e9, le=1e9)]]


class Crf(Settings):
    labels: list[str] = Field(min_length=1)
    transitions: list[Row] = Field(repr=False)  # By the label before.
    attributes: dict[str, Row] = Field(repr=False)

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        rows = (set(self.labels), self.transitions, *self.transitions, *self.attributes.values())
        if any(len(row) != len(self.labels) for row in rows):
            raise ValueError("the weights do not match the labels")
        return self

    @classmethod
    def train(cls, examples: Iterable[tuple[Features, list[str]]], settings: Training) -> "Crf":
        parameters = {
            "c1": settings.l1,
            "c2": settings.l2,
            "max_iterations": settings.iterations,
            # Pairs never seen in training need weights too, or nothing speaks against O followed by I-.
            "feature.possible_transitions": True,
            "feature.possible_states": True,
        }
        trainer = require("pycrfsuite").Trainer("lbfgs", parameters, verbose=False)
        for features, labels in examples:
            trainer.append(features, labels)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "layer.crfsuite"
            trainer.train(str(path))
            try:
                tables = parse_crfsuite(path.read_bytes())
            except (OSError, ValueError) as error:  # CRFsuite does not report a failed write.
                raise TrainingError(
                    f"The CRF could not be written in {tempfile.gettempdir()} ({error}). Free some space there."
                ) from None
        return cls.model_validate(tables)

    def best_path(self, features: Features) -> list[str]:
        states, transitions = self._states(features), np.array(self.transitions)
        scores, best_before = states[0], []
        for state in states[1:]:
            steps = scores[:, None] + transitions
            best_before.append(steps.argmax(axis=0))
            scores = steps.max(axis=0) + state
        path = [scores.argmax()]
        for before in reversed(best_before):
            path.append(before[path[-1]])
        return [self.labels[label] for label in reversed(path)]

    def marginals(self, features: Features) -> list[dict[str, float]]:
        """Each word's probability of each label."""
        states, transitions = self._states(features), np.array(self.transitions)
        forward, backward = states.copy(), np.zeros_like(states)
        for at in range(1, len(states)):
            forward[at] += np.logaddexp.reduce(forward[at - 1, :, None] + transitions, axis=0)
            backward[-at - 1] = np.logaddexp.reduce(transitions + states[-at] + backward[-at], axis=1)
        return [dict(zip(self.labels, row, strict=True)) for row in softmax(forward + backward, axis=1).tolist()]

    def _states(self, features: Features) -> NDArray[np.float64]:
        """Each word's score for each label. An attribute that training never saw adds nothing."""
        unseen = [0.0] * len(self.labels)
        return np.array([[self.attributes.get(name, unseen) for name in word] for word in features]).sum(axis=1)
