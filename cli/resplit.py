"""`camr resplit`: renumber the anchors after the words have been corrected."""

from typing import Annotated

from typer import Argument

from camr.cli.exits import remark
from camr.cli.options import Encoding, Output
from camr.corpus.errors import CamrError, InputError


def resplit(
    source: Annotated[str, Argument(metavar="INPUT", help="CAMR text with ::wid lines; - is standard input.")],
    output: Output = None,
    encoding: Encoding = None,
) -> None:
    """After you correct the spaces in ::snt, give the graphs those words. Each anchor keeps its characters.

    Example: camr resplit corrected.txt -o renumbered.txt
    """
    from camr.corpus.corrected_files import iter_resplit
    from camr.corpus.text.output import open_output

    unplaced = 0

    def report(error: InputError) -> None:
        nonlocal unplaced
        unplaced += 1
        remark(f"error: {error}")

    with open_output(output) as file:
        file.writelines(iter_resplit(source, report, lambda warning: remark(f"warning: {warning}"), encoding))
    if unplaced:
        raise CamrError(f"{unplaced} of the graphs could not be renumbered, as listed above. All were written.")
