"""`camr find`: the graphs that fit a pattern, or a table of their matches."""

import gc
import re
from collections.abc import Iterator
from enum import StrEnum
from itertools import chain
from typing import Annotated

from typer import Argument, Option

from camr.cli.exits import remark
from camr.cli.options import Encoding, Format, From, Lengths, Output, Sentences, Skip
from camr.corpus.errors import CamrError
from camr.corpus.graph import Graph

Count = StrEnum("Count", ["word", "role", "concept"])


def find(
    pattern: Annotated[str, Argument(help="A piece of CAMR text, with * for anything and | between choices.")],
    sources: Annotated[
        list[str], Argument(metavar="INPUT...", help="Files or folders of graphs; - is standard input.")
    ],
    output: Output = None,
    format: Annotated[Format | None, Option(help="Of the graphs that are printed. Default: camr.")] = None,
    count: Annotated[
        Count | None, Option(help="Count by the first edge's relation word or role, or by the first concept.")
    ] = None,
    as_csv: Annotated[bool, Option("--csv", help="Give the counts as CSV, as does an -o that ends in .csv.")] = False,
    sentences: Sentences = None,
    lengths: Lengths = None,
    encoding: Encoding = None,
    source_format: From = None,
    skip: Skip = False,
) -> None:
    """Print the graphs that fit a pattern, or count the matches.

    \b
    Example: camr find ':arg1(把)' corpus/
             camr find '(放-* :arg2 *)' train.txt dev.txt --count word -o words.csv
    """
    from camr.cli.score_tables import print_table
    from camr.corpus.io import iter_graphs, write
    from camr.corpus.search.counting import count_matches, write_csv
    from camr.corpus.search.files import corpus_files
    from camr.corpus.search.matching import Match, find_matches
    from camr.corpus.search.patterns import read_pattern
    from camr.corpus.text.output import open_output, refuse_overwriting

    as_csv = as_csv or bool(output and output.suffix.lower() == ".csv")
    if count and format:
        raise CamrError("--count gives a table, and --format is for graphs. Pass one.")
    if as_csv and not count:
        raise CamrError("CSV holds counts, not graphs. Add --count word, role or concept.")
    wanted, paths = read_pattern(pattern), list(corpus_files(sources, encoding, remark))
    refuse_overwriting(output, paths)
    gc.freeze()
    searched = found = 0

    def matching() -> Iterator[tuple[Graph, Iterator[Match]]]:
        nonlocal searched, found
        on_error = (lambda error: remark(f"skipped: {error}")) if skip else None
        for path in paths:
            for graph in iter_graphs(
                path, sentences=sentences, lengths=lengths, encoding=encoding, on_error=on_error, format=source_format
            ):
                searched += 1
                if first := next(matches := find_matches(wanted, graph), None):
                    found += 1
                    yield graph, chain([first], matches)

    if count:
        rows = count_matches((matches for _, matches in matching()), count.value)
        header = count.value.capitalize(), "Matches", "Graphs"
        with open_output(output) as file:
            if as_csv:
                file.write("\ufeff" * bool(output))  # Without it, Excel does not take a file for UTF-8.
                write_csv(header, rows, file)
            else:
                print_table(header, rows, file=file)
    else:
        write((graph for graph, _ in matching()), output, (format or Format["camr"]).value)
    remark(f"{found:,} of {searched:,} graphs match.")
    if not found and re.search(r":\S+ +\([^\s():]+\)", pattern):
        remark("A bracket after a space holds a node. A relation word follows its role at once, as in :arg1(把).")
