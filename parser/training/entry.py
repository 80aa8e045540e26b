"""`train`: from a recipe and a user's files to a model folder."""

import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from camr.parser.training.observer import Observer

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

    `config` is a recipe's name or a TOML file; without one it is `sample`, or on resuming the run's own. `overrides`
    are such as `"training.epochs=3"`. `out` is `runs/<config>` by default. Only `observer` prints.
    """
    from camr.parser.training.data import load_corpus
    from camr.parser.training.loop import fit, is_writer
    from camr.parser.training.objective import Objective
    from camr.parser.training.run import Run

    settings = [overrides] if isinstance(overrides, str) else list(overrides)
    for key, paths in (("train", train), ("dev", dev), ("test", test)):
        if paths:
            settings.append(override(f"data.{key}", [paths] if isinstance(paths, str | os.PathLike) else paths))
    if data_dir:
        settings.append(override("data.dir", data_dir))
    folder = Path(out).expanduser() if out else Path("runs", Path(config or "sample").stem)
    observer = observer if observer and is_writer() else Observer()
    run = Run.open(folder, config, settings, resume)
    fit(run, load_corpus(run.config.data, observer.note), Objective(), observer)
    return folder


def override(key: str, value: object) -> str:
    """A `KEY=VALUE` setting for text, paths or lists of them, whatever characters they hold."""
    return f"{key}={json.dumps(value, ensure_ascii=False, default=os.fspath)}"
