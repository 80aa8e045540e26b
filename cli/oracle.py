"""`camr oracle`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from camr.cli.exits import remark
from camr.cli.options import Encoding, From, Json, Sentences
from camr.corpus.errors import InputError


def oracle(
    input: Annotated[Path, Argument(help="A corpus in any format.")],
    sentences: Sentences = None,
    steps: Annotated[str | None, Option(metavar="ID", help="Print the derivation of this id or number.")] = None,
    as_json: Json = False,
    encoding: Encoding = None,
    format: From = None,
) -> None:
    """Rebuild a corpus with the oracle's actions and score the result: the most that a parser could reach.

    Example: camr oracle dev.txt --steps 12
    """
    from camr.cli.score_tables import print_scores, print_table
    from camr.corpus.io import read
    from camr.parser.replay import derivation_of, score_replay

    graphs = read(input, sentences=sentences, encoding=encoding, format=format)
    if not graphs:
        raise InputError("the file holds no graphs", "Give a corpus.", path=input)
    if steps is not None:
        print_table(("Step", "Action", "Stack and buffer before it"), derivation_of(graphs, steps, input), 3)
        return

    def warn(error: InputError) -> None:
        remark(f"warning: {input}: {error} It counts as missed.")

    print_scores(score_replay(graphs, warn), as_json)
