"""`camr train`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from camr.cli.options import Dev, DryRun, Encoding, From, Json, Overrides, Resume, Sentences, Skip, Test, Train


def train(
    config: Annotated[
        str | None,
        Argument(help="quick (the default), camr1, little-prince, perceptron, sample, zh-base, or a TOML file."),
    ] = None,
    train: Train = None,
    dev: Dev = None,
    test: Test = None,
    data_dir: Annotated[Path | None, Option(metavar="DIR", help="Files named for train, dev and test.")] = None,
    split: Annotated[
        str | None, Option(metavar="RANGES", help="Split by id: camrp, or such as dev=1-100,test=101-200.")
    ] = None,
    dry_run: DryRun = False,
    as_json: Json = False,
    out: Annotated[Path | None, Option(metavar="DIR", help="The model's folder. Default: runs/CONFIG.")] = None,
    overrides: Overrides = None,
    resume: Resume = False,
    wandb: Annotated[bool, Option("--wandb", help="Also log to Weights & Biases.")] = False,
    skip: Skip = False,
    sentences: Sentences = None,
    encoding: Encoding = None,
    format: From = None,
    whole: Annotated[bool, Option("--whole", help="Save a frozen encoder in the model too, for use offline.")] = False,
) -> None:
    """Train a parser, showing the dev scores after each epoch.

    Example: camr train camr1 --train train.txt --dev dev.txt --out runs/mine
    """
    from camr.cli.training import train_or_plan
    from camr.parser.training.objective import Objective

    data: dict[str, object] = {"train": train, "dev": dev, "test": test, "dir": data_dir, "split": split}
    data |= {"sentences": sentences, "skip_unreadable": skip, "encoding": encoding, "format": format and format.value}
    overrides = [*(overrides or ()), *["wandb.enabled=true"] * wandb, *["training.whole=true"] * whole]
    train_or_plan(Objective(), config, data, out, overrides, resume, dry_run, as_json)
