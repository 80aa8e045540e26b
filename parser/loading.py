"""A loaded model, which is pickled as the way to load it again."""

from collections import deque
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import uuid4
from weakref import WeakValueDictionary

from camr.corpus.errors import ModelError
from camr.parser.model import Model
from camr.parser.ready import READY_FOLDER

if TYPE_CHECKING:
    from camr.parser.calibration import Calibration

# A pool sends its parser again with each task, and a forked worker has its parent's already.
_in_use: WeakValueDictionary[str, "Loaded"] = WeakValueDictionary()
_last_received: deque["Loaded"] = deque(maxlen=1)


@dataclass(frozen=True)
class Loaded:
    model: Model
    calibration: "Calibration | None"
    learnt: frozenset[str]


@dataclass(frozen=True)
class ModelSource:
    """The ready model's folder is None, since another machine has it elsewhere."""

    folders: tuple[Path | None, ...]
    device: str
    precision: str
    conll: tuple[Path, ...] = ()
    encoder: str = ""
    digest: str = ""
    key: str = field(default_factory=lambda: uuid4().hex)

    def load(self) -> tuple["ModelSource", Loaded]:
        """With a source that finds this very model from any process and any working folder."""
        from camr.parser.kinds import load_calibration, load_learnt, load_model, read_models

        models = read_models([folder or READY_FOLDER for folder in self.folders])
        digest = sha256(ascii([manifest for _, manifest in models]).encode()).hexdigest()
        if self.digest not in ("", digest):
            raise ModelError(
                f"The model in {models[0].folder} has changed since this parser was loaded. Load it again."
            )
        model = load_model(models, self.device, self.precision, self.conll, self.encoder)
        _in_use[self.key] = loaded = Loaded(model, load_calibration(models), load_learnt(models))
        encoder = Path(self.encoder).expanduser()
        fixed: dict[str, Any] = {
            "folders": tuple(None if folder == READY_FOLDER else folder.absolute() for folder, _ in models),
            "conll": tuple(path.absolute() for path in self.conll),
            "encoder": str(encoder.absolute()) if self.encoder and encoder.exists() else self.encoder,
        }
        return replace(self, digest=digest, **fixed), loaded

    def received(self) -> Loaded:
        """In the process that has unpickled it."""
        if (loaded := _in_use.get(self.key)) is None:
            _last_received.append(loaded := self.load()[1])
        return loaded
