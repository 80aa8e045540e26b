"""`camr train`."""

from pathlib import Path
from typing import Annotated

import typer

from camr.cli.options import Encoding, Sentences

Files = list[Path] | None


def train(
    config: Annotated[
        str | None, typer.Argument(help="sample (the default), little-prince, camr1, perceptron, or a TOML file.")
    ] = None,
    train: Annotated[Files, typer.Option(metavar="PATH", help="A corpus file or a folder of them. Repeatable.")] = None,
    dev: Annotated[
        Files, typer.Option(metavar="PATH", help="Chooses the best epoch. Default: a held-out share.")
    ] = None,
    test: Annotated[Files, typer.Option(metavar="PATH", help="Scored once, with the best model.")] = None,
    data_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder whose files are named for train, dev and test.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The model's folder. Default: runs/CONFIG.")] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a setting. Repeatable.")
    ] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on with the run in --out.")] = False,
    wandb: Annotated[bool, typer.Option("--wandb", help="Also log to Weights & Biases.")] = False,
    skip_unreadable: Annotated[
        bool, typer.Option("--skip-unreadable", help="Name the graphs that cannot be used, and go on without them.")
    ] = False,
    sentences: Sentences = None,
    encoding: Encoding = None,
) -> None:
    """Train a parser, showing the dev scores after each epoch.

    Example: camr train camr1 --train train.txt --dev dev.txt --out runs/mine
    """
    from camr.cli.progress import Display
    from camr.parser.training import entry
    from camr.parser.training.objective import Objective

    flags = {
        "wandb.enabled": wandb,
        "data.skip_unreadable": skip_unreadable,
        "data.sentences": sentences,
        "data.encoding": encoding,
    }
    overrides = [*(settings or ()), *(entry.override(key, value) for key, value in flags.items() if value)]
    with Display(Objective.metrics) as display:
        entry.train(
            config,
            train=train or (),
            dev=dev or (),
            test=test or (),
            data_dir=data_dir,
            out=out,
            overrides=overrides,
            resume=resume,
            observer=display,
        )
