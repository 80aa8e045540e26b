"""`camr train`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from camr.cli.options import Dev, Encoding, Overrides, Resume, Sentences, Skip, Test, Train


def train(
    config: Annotated[str | None, Argument(help="sample, little-prince, camr1, perceptron or a TOML file.")] = None,
    train: Train = None,
    dev: Dev = None,
    test: Test = None,
    data_dir: Annotated[Path | None, Option(metavar="DIR", help="Files named for train, dev and test.")] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="The model's folder. Default: runs/CONFIG.")] = None,
    overrides: Overrides = None,
    resume: Resume = False,
    wandb: Annotated[bool, Option("--wandb", help="Also log to Weights & Biases.")] = False,
    skip: Skip = False,
    sentences: Sentences = None,
    encoding: Encoding = None,
) -> None:
    """Train a parser, showing the dev scores after each epoch.

    Example: camr train camr1 --train train.txt --dev dev.txt --out runs/mine
    """
    from camr.cli.progress import Display
    from camr.parser.training.entry import train_for
    from camr.parser.training.objective import Objective

    data: dict[str, object] = {"train": train, "dev": dev, "test": test, "dir": data_dir, "sentences": sentences}
    data |= {"skip_unreadable": skip, "encoding": encoding}
    overrides = [*(overrides or ()), *["wandb.enabled=true"] * wandb]
    with Display(Objective.metrics) as display:
        train_for(Objective(), config, data, out, overrides, resume, display)
