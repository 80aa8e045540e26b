"""Try a run's largest batch and one save before its first epoch, so that memory and disk fail at once."""

import os
import shutil
from functools import partial

from camr.corpus.errors import TrainingError
from camr.parser.model import Learner
from camr.parser.store.folder import CHECKPOINT
from camr.parser.training.run import Run

_REMEDY = "Free some space, or choose another --out."


def rehearse(learner: Learner, run: Run, is_writer: bool) -> None:
    try:
        learner.rehearse(partial(_try_saving, learner, run) if is_writer else lambda: None)
    except OSError as error:
        raise TrainingError(f"A trial save in {run.folder} failed: {error.strerror or error}. {_REMEDY}") from error


def _try_saving(learner: Learner, run: Run) -> None:
    if run.history:  # Its files are there already.
        _require_room(run, run.checkpoint.stat().st_size)
        return
    scratch = run.folder / f".trial.{os.getpid()}.partial"
    try:
        scratch.mkdir()
        learner.save_model(scratch, {})
        learner.save_checkpoint(scratch / CHECKPOINT, {})
        if run.config.training.epochs > 1:
            _require_room(run, (scratch / CHECKPOINT).stat().st_size)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _require_room(run: Run, size: int) -> None:
    """Each checkpoint is written beside the last one before it replaces it."""
    if (lacking := size - shutil.disk_usage(run.folder).free) > 0:
        raise TrainingError(f"The disk of {run.folder} lacks {lacking / 1e6:,.1f} MB for the checkpoints. {_REMEDY}")
