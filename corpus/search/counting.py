"""A table of matches by word, role or concept."""

import csv
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TextIO

from camr.corpus.search.matching import Match

Row = tuple[str, int, int]


def count_matches(by_graph: Iterable[Iterable[Match]], key: str) -> list[Row]:
    """Each value of a method of `Match`, with its matches and its graphs, the commonest first."""
    matches: Counter[str] = Counter()
    graphs: Counter[str] = Counter()
    for own in by_graph:
        if values := [getattr(match, key)() or "(none)" for match in own]:
            matches.update(values)
            graphs.update(set(values))
    return sorted(
        ((value, count, graphs[value]) for value, count in matches.items()), key=lambda row: (-row[1], row[0])
    )


def write_csv(header: Sequence[str], rows: Iterable[Row], file: TextIO) -> None:
    """A spreadsheet takes `-` or `=A1` for a formula and 1/3 for a date, so an apostrophe marks such a cell as text."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(header)
    for text, *counts in rows:
        is_safe = text == "(none)" or (text[0].isalpha() and not _may_be_value(text))
        writer.writerow((text if is_safe else f"'{text}", *counts))


def _may_be_value(text: str) -> bool:
    """As TRUE and mar-01 are."""
    months = "jan feb mar apr may jun jul aug sep oct nov dec"
    return text.lower() in ("true", "false") or (text[:3].lower() in months.split() and text[-1].isdigit())
