"""`camr check`: list a corpus's faults, then its statistics."""

from collections import Counter
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from camr.cli.options import Encoding, From, Lengths, Sentences
from camr.corpus.errors import InputError

if TYPE_CHECKING:
    from camr.corpus.checking import Statistics

_CONTEXT = 60  # Characters shown on each side of the caret.


def check(
    sources: Annotated[list[str], Argument(metavar="INPUT...", help="Graphs in any format; - is standard input.")],
    sentences: Sentences = None,
    lengths: Lengths = None,
    encoding: Encoding = None,
    format: From = None,
    inventory: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="Roles and concepts: a list, a corpus or camr, the default. Repeatable."),
    ] = None,
    dictionary: Annotated[
        Path | None, Option(metavar="FILE", help="A predicate dictionary, to check numbered roles against.")
    ] = None,
    strict: Annotated[bool, Option("--strict", help="Fail on warnings too.")] = False,
) -> None:
    """List a corpus's faults and likely slips, then its statistics. Only errors make the exit status 1.

    \b
    Example: camr check train.txt dev.txt
             camr check parsed.tsv --sentences sentences.txt
    """
    from camr.corpus.checking import Statistics, iter_checked
    from camr.corpus.text.lines import display_name
    from camr.parser.slips.finding import find_slips
    from camr.parser.slips.inventory import CAMR, Inventory
    from camr.parser.transitions.dictionary import read_dictionary

    frames = read_dictionary(dictionary, encoding) if dictionary else {}
    slips = partial(find_slips, Inventory(inventory or [CAMR], encoding), frames)
    found: Counter[str] = Counter()

    def report(kind: str, fault: InputError) -> None:
        found[kind] += 1
        print(_described(kind, fault))

    on_error, on_warning = partial(report, "error"), partial(report, "warning")
    statistics = Statistics()
    for source in sources:
        before = statistics.sentences, found["error"]
        for graph in iter_checked(
            source,
            on_error,
            on_warning,
            sentences=sentences,
            lengths=lengths,
            encoding=encoding,
            format=format,
            find_slips=slips,
        ):
            statistics.add(graph)
        if (statistics.sentences, found["error"]) == before:
            on_error(InputError("the file holds no graphs", "Check the path.", path=display_name(source)))
    if found:
        print()
    if statistics.sentences:
        _print_statistics(statistics)
    print(", ".join(f"{found[kind]} {kind}{'s' * (found[kind] != 1)}" for kind in ("error", "warning")))
    if found["error"] or (strict and found["warning"]):
        raise typer.Exit(1)


def _described(kind: str, fault: InputError) -> str:
    from rich.cells import cell_len

    place = ":".join(str(part) for part in (fault.path, fault.line, fault.column) if part)
    message = _visible(f"{place}: {kind}: {fault.problem}. {fault.remedy}")
    if not fault.text:
        return message
    at = min(max(fault.column - 1, 0), len(fault.text))
    before = "…" * (at > _CONTEXT) + _visible(fault.text[max(at - _CONTEXT, 0) : at])
    after = _visible(fault.text[at : at + _CONTEXT]) + "…" * (len(fault.text) > at + _CONTEXT)
    return f"{message}\n    {before}{after}\n    {' ' * cell_len(before)}^"


def _visible(text: str) -> str:
    """A file's control characters must not reach the terminal."""
    return "".join(char if char.isprintable() else " " if char.isspace() else "\ufffd" for char in text)


def _print_statistics(statistics: "Statistics") -> None:
    count = statistics.sentences
    rows = [
        ("sentences", count, ""),
        ("words", statistics.words, f"{statistics.words / count:.1f} a sentence, {statistics.longest} at most"),
        ("nodes", statistics.nodes, f"{len(statistics.concepts):,} distinct concepts"),
        ("edges", statistics.edges, f"{len(statistics.roles):,} distinct roles"),
    ]
    for name, total, note in rows:
        print(f"{name:<34}{total:>9,}  {note}".rstrip())
    print("\nsentences with")
    for name, total in statistics.phenomena.items():
        print(f"  {name:<32}{total:>9,}  {total / count:6.1%}")
    print()
