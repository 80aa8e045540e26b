"""What `camr train` and `camr dep train` do with their options."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from camr.cli.allocator import keep_freed_memory
from camr.cli.progress import Display
from camr.cli.score_tables import print_json
from camr.corpus.errors import CamrError, TrainingError
from camr.parser.store.hub import showing_downloads
from camr.parser.training.entry import open_run, train_for
from camr.parser.training.objective import Objective
from camr.parser.training.plan import make_plan


def train_or_plan(
    objective: Objective,
    config: str | None,
    data: Mapping[str, object],
    out: Path | None,
    overrides: Sequence[str],
    resume: bool,
    dry_run: bool,
    as_json: bool,
) -> None:
    if as_json and not dry_run:
        raise CamrError("--json is for --dry-run. A real run keeps its scores in metrics.jsonl.")
    with (
        open_run(objective, config, data, out, overrides, resume, dry_run) as run,
        Display(objective.metrics) as display,
        showing_downloads(display.note),
    ):
        if not dry_run:
            keep_freed_memory()
            # A notebook names a backend of its own, and matplotlib cannot be imported where that one is missing.
            os.environ.pop("MPLBACKEND", None)
            train_for(objective, run, display)
            return
        plan = make_plan(run, objective, display.note)
        if as_json:
            print_json(plan.as_dict())
        else:
            print("\n".join(plan.lines()))
        try:
            run.check_folder()
        except TrainingError as error:
            display.note(f"A real run would stop: {error}")
