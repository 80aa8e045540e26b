"""`train`: from a recipe and a user's files to a model folder."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from camr.parser.training.observer import Observer

if TYPE_CHECKING:
    from camr.parser.training.objective import Objective
    from camr.parser.training.run import Run

PathLike = str | os.PathLike[str]


def train(
    config: PathLike | None = None,
    *,
    train: PathLike | Sequence[PathLike] = (),
    dev: PathLike | Sequence[PathLike] = (),
    test: PathLike | Sequence[PathLike] = (),
    data_dir: PathLike | None = None,
    out: PathLike | None = None,
    overrides: Iterable[str] = (),
    resume: bool = False,
    observer: Observer | None = None,
) -> Path:
    """Train a parser as `camr train` does, and give the folder of its best model.

    `config` is a recipe's name or a TOML file; without one it is `quick`, or on resuming the run's own. `overrides`
    are such as `"training.epochs=3"`. `out` is `runs/<config>` by default. Only `observer` prints.
    """
    from camr.parser.training.objective import Objective

    data = {"train": train, "dev": dev, "test": test, "dir": data_dir}
    objective = Objective()
    with open_run(objective, config, data, out, overrides, resume) as run:
        return train_for(objective, run, observer)


def train_for(objective: "Objective", run: "Run", observer: Observer | None) -> Path:
    from camr.parser.training.loop import fit, is_writer
    from camr.parser.training.plan import make_plan

    observer = observer if observer and is_writer() else Observer()
    run.check_folder()
    plan = make_plan(run, objective, observer.note)
    for line in plan.lines():
        observer.note(line)
    fit(plan, observer)
    return run.folder


@contextmanager
def open_run(
    objective: "Objective",
    config: PathLike | None,
    data: Mapping[str, object],
    out: PathLike | None,
    overrides: Iterable[str],
    resume: bool,
    is_dry: bool = False,
) -> Iterator["Run"]:
    """The run, holding its folder unless it `is_dry`. Settings of `data` that are empty are left as they are."""
    from camr.configs.loading import override
    from camr.parser.store.lock import holding
    from camr.parser.training.loop import is_writer
    from camr.parser.training.run import Run

    settings = [*objective.overrides, *([overrides] if isinstance(overrides, str) else overrides)]
    settings += [override(f"data.{key}", value) for key, value in data.items() if value]
    folder = Path(out).expanduser() if out else Path("runs", Path(config or objective.default_recipe).stem)
    # The lock comes first, or another run could go on after this one had read how far the folder had got.
    with holding(folder) if is_writer() and not is_dry else nullcontext():
        yield Run.open(folder, config, settings, resume, objective)
