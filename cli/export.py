"""`camr export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from camr.cli.exits import remark
from camr.cli.options import Encoder


def export(
    run: Annotated[str, Argument(help="The folder that training wrote.")],
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    whole: Annotated[
        bool, Option("--whole", help="Put in a frozen encoder from the Hub too, for use offline.")
    ] = False,
    encoder: Encoder = "",
) -> None:
    """Write a run's model alone, to share: with its card, and with no sentence and no path.

    Example: camr export runs/camr1 my-parser
    """
    from camr.parser import export as export_model
    from camr.parser.store.hub import showing_downloads

    with showing_downloads(remark):
        export_model(run, folder, whole=whole, encoder=encoder)
    remark(f"Wrote {folder}")
