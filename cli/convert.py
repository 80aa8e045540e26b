"""`camr convert`: write graphs in another format."""

from typing import Annotated

import typer
from typer import Argument, Option

from camr.cli.options import Encoding, Format, From, Lengths, Output, Sentences, Skip


def convert(
    source: Annotated[str, Argument(metavar="INPUT", help="Graphs in any format; - is standard input.")],
    to: Annotated[Format, Option("--to", help="The format to write.")],
    output: Output = None,
    sentences: Sentences = None,
    lengths: Lengths = None,
    encoding: Encoding = None,
    skip: Skip = False,
    format: From = None,
) -> None:
    """Convert between CAMR text, tuples, PENMAN, JSON Lines and MRP, from UMR, or to facts.

    \b
    Example: camr convert corpus.txt --to penman -o corpus.amr
             camr convert parsed.tsv --sentences sentences.txt --to camr
    """
    from camr.corpus.io import convert as convert_file

    on_error = (lambda error: typer.echo(f"skipped: {error}", err=True)) if skip else None
    convert_file(
        source,
        output,
        to.value,
        sentences=sentences,
        lengths=lengths,
        encoding=encoding,
        on_error=on_error,
        source_format=format,
    )
