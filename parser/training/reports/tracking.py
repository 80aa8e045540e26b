"""Send a run's settings and scores to Weights & Biases. Its failing never stops training."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from camr.corpus.graph import Graph
from camr.corpus.io import dumps
from camr.parser.training.observer import Row
from camr.parser.training.reports.shared_settings import shared_settings
from camr.parser.training.run import Run

# Left to itself, the client also sends the command line, the working folder, the machine's name and the git remote.
_DISCREET: dict[str, Any] = {
    "x_disable_meta": True,
    "x_disable_machine_info": True,
    "x_save_requirements": False,
    "disable_git": True,
    "disable_code": True,
    "disable_job_creation": True,
    "save_code": False,
    "console": "off",
    "host": "-",
    "program": "camr",
}


class Tracker:
    def __init__(self, run: Run, note: Callable[[str], None], enabled: bool) -> None:
        self._note = note
        self._session: Any = None
        settings = run.config.wandb
        self._examples = settings.examples
        if enabled and settings.enabled:
            with self._harmless():
                import wandb

                self._session = wandb.init(
                    project=settings.project,
                    entity=settings.entity or None,
                    name=run.folder.resolve().name,
                    id=run.id,
                    resume="allow",
                    dir=run.folder,
                    config=shared_settings(run.config),
                    allow_val_change=True,
                    settings=wandb.Settings(silent=True, login_timeout=30, **_DISCREET),
                )
                note(f"Weights & Biases: {'offline' if self._session.offline else self._session.url}")

    def log(self, row: Row, predicted: Sequence[Graph], gold: Sequence[Graph]) -> None:
        if self._session is None:
            return
        with self._harmless():
            import wandb

            logged: dict[str, Any] = dict(row)
            if predicted and self._examples:
                pairs = zip(predicted[: self._examples], gold, strict=False)
                rows = [[truth.id, " ".join(truth.words), dumps(parsed), dumps(truth)] for parsed, truth in pairs]
                logged["dev_examples"] = wandb.Table(["id", "sentence", "predicted", "gold"], rows)
            self._session.log(logged, step=int(row["epoch"]), commit=True)

    def close(self) -> None:
        if self._session is not None:
            with self._harmless():
                self._session.finish()

    @contextmanager
    def _harmless(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Whatever a logging service does, hours of training must not be lost to it.
            self._note(f"Weights & Biases failed ({type(error).__name__}: {error}). Training goes on.")
