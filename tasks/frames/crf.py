"""One linear-chain CRF, held as the bytes of its CRFsuite file."""

import tempfile
from collections.abc import Iterable
from pathlib import Path

from camr.corpus.errors import TrainingError
from camr.tasks.extras import require
from camr.tasks.frames.config import Training

Features = list[list[str]]


class Crf:
    def __init__(self, content: bytes) -> None:
        # CRFsuite reads these bytes in place, so they must live as long as the tagger does.
        self.content = content
        self._tagger = require("pycrfsuite").Tagger()
        self._tagger.open_inmemory(content)
        self.labels: list[str] = self._tagger.labels()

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
            content = path.read_bytes() if path.exists() else b""
        # CRFsuite does not report a failed write. Its header holds the size that the file should have.
        if not content or int.from_bytes(content[4:8], "little") != len(content):
            raise TrainingError(f"The CRF could not be written in {tempfile.gettempdir()}. Free some space there.")
        return cls(content)

    def best_path(self, features: Features) -> list[str]:
        return self._tagger.tag(features)

    def marginals(self, features: Features) -> list[dict[str, float]]:
        """Each word's probability of each label."""
        self._tagger.set(features)
        return [{label: self._tagger.marginal(label, index) for label in self.labels} for index in range(len(features))]
