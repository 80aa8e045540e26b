"""Reads the sentences of a CSV or TSV file."""

import csv
from collections import deque
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from camr.corpus.formats.tables.layout import Layout, find_layout
from camr.corpus.text.cells import split_cells, unwrapped, whole_number
from camr.corpus.text.lookahead import Lookahead
from camr.corpus.text.origin import Origin
from camr.corpus.text.source import Place, SentenceEntry, Source
from camr.corpus.text.strings import split_words, without_invisible

_MOST_LINES = 200  # Of one row, so that a quotation mark that never closes does not take the rest of the file.


class _Row(NamedTuple):
    cells: list[str] | None  # None if its quotation marks do not close.
    place: Place
    texts: list[str]  # Its lines.

    def lines(self) -> range:
        return range(self.place.line, self.place.line + len(self.texts))


def read_sentences(lines: Iterator[str], source: Source) -> Iterator[SentenceEntry]:
    """A row with no id has its place among the rows for one."""
    start = Lookahead(lines)
    layout = find_layout(start, source) or Layout("\t" if source.format == "tsv" else ",", 1, 0)
    if layout.doubt:
        remedy = "To parse every line whole, pass --from text; to name the column, --column."
        source.notify(layout.doubt, remedy, Place(layout.line or next(start.filled()).line))
    for place in start.filled():
        if place.line >= layout.line:
            break
        if place.text.strip('\t,;" '):
            source.notify("the line stands above the header, and is not parsed", "Remove it.", place)
    rows = enumerate(_rows(islice(enumerate(start.all(), 1), layout.line, None), layout), 1)
    return source.read_each(rows, partial(_sentence, layout), lambda unit: unit[1].lines())


def _rows(lines: Iterator[tuple[int, str]], layout: Layout) -> Iterator[_Row]:
    ahead: deque[tuple[int, str]] = deque()

    def texts() -> Iterator[str]:
        for place in range(_MOST_LINES):
            ahead.extend(islice(lines, place >= len(ahead)))
            if place >= len(ahead):
                return
            yield without_invisible(ahead[place][1]).rstrip(" ") + "\n"

    while next(texts(), None) is not None:
        number, line = ahead[0]
        cells, size = _cells(line, texts(), layout)
        if size > 1 and layout.delimiter == "\t" and all(_is_whole(text, layout) for _, text in islice(ahead, 2)):
            cells, size = split_cells(line, "\t"), 1  # Two rows, each with a lone quotation mark.
        taken = [ahead.popleft()[1] for _ in range(size)]
        is_header = layout.header and cells and cells[: layout.width] == layout.header
        if cells is None or (any(map(split_words, cells)) and not is_header):
            yield _Row(cells, Place(number, line), taken)


def _is_whole(line: str, layout: Layout) -> bool:
    return line.count("\t") >= layout.width - 1 and layout.width > 1 and layout.id is not None


def _cells(line: str, texts: Iterator[str], layout: Layout) -> tuple[list[str] | None, int]:
    """The first row, and the number of lines that it takes."""
    plain = [cell.strip() for cell in without_invisible(line).split(layout.delimiter)]
    if '"' not in line:
        return plain, 1
    reader = csv.reader(texts, delimiter=layout.delimiter, strict=True, skipinitialspace=True)
    try:
        return [cell.strip() for cell in next(reader)], reader.line_num
    except csv.Error:
        # A file that quotes nothing can have a sentence that opens with a quotation mark.
        is_plain = layout.delimiter == "\t" or line.count('"') % 2 == 0
        return [unwrapped(cell) if cell.count('"') == 2 else cell for cell in plain] if is_plain else None, 1


def _sentence(layout: Layout, unit: tuple[int, _Row], source: Source) -> SentenceEntry:
    number, (cells, place, texts) = unit
    if cells is None:
        raise source.fault("a quotation mark never closes", 'Close it, and write one inside a cell as "".', place)
    while len(cells) > layout.width and not cells[-1]:
        cells.pop()
    if len(cells) > layout.width and layout.text == layout.width - 1 and layout.delimiter != "\t":
        cells[layout.text :] = [layout.delimiter.join(cells[layout.text :])]  # The last cell has the commas.
    if len(cells) > layout.width or len(cells) <= max(layout.text, layout.id or 0):
        problem = f"the row has {len(cells)} cell{'s' * (len(cells) > 1)}, not {layout.width}"
        raise source.fault(problem, "Give it a cell for each column, and quote one that holds the delimiter.", place)
    sentence_id = "" if layout.id is None else whole_number(cells[layout.id])
    if layout.id is not None and not sentence_id:
        raise source.fault("the row has no id", "Give it one, as the others have.", place)
    origin = Origin("\n".join(texts), layout.delimiter.join([*cells[: layout.text], ""]))
    return SentenceEntry.of(sentence_id, number, cells[layout.text], place.line, origin)
