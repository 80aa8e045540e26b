"""Cuts a file of tuples into rows and sentences, undoing what spreadsheets do to it."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from camr.corpus.errors import InputError
from camr.corpus.limits import MAX_EDGES, MAX_LINE_CHARS
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import without_invisible

HEADER = (
    "句子编号\t节点编号1\t概念1\t同指节点1\t关系\t关系编号\t关系对齐词\t节点编号2\t概念2\t同指节点2\n"
    "sid\tnid1\tconcept1\tcoref1\trel\trid\tralign\tnid2\tconcept2\tcoref2\n\n"
)
HEADERS = [tuple(row.split()) for row in HEADER.split("\n") if row]
COLUMNS = len(HEADERS[1])
# What a spreadsheet leaves of a long number, or of a cell that it took for a formula.
MANGLED = re.compile(r"[0-9](?:[.,]([0-9]+))?E\+[0-9]{2}|#NAME\?|#(?:VALUE|REF|ERROR)!")
_UNTIDY = re.compile("[ \"'\x85\xa0\u2000-\u200f\u202f\u2060\u3000\ufeff]")
_WHOLE_NUMBER = re.compile(r"([0-9]+)[.,]0+")
_PADDING = f"{_UNTIDY.pattern}*+"
_ROW = re.compile(rf"""[\t,;|]{_PADDING}(?:x[0-9][x0-9_]*|nid1|节点编号1){_PADDING}[\t,;|]""", re.IGNORECASE)


@dataclass(slots=True)
class Rows:
    """The rows of one sentence, each with its line's number and text."""

    id: str
    cells: list[list[str]] = field(default_factory=list)
    lines: list[tuple[int, str]] = field(default_factory=list)
    error: InputError | None = None
    size: int = 0

    def place(self, row: int, column: int = 0) -> Place:
        number, text = self.lines[row]
        before = text.split(_delimiter(text))[:column] if column else []
        return Place(number, text, sum(len(cell) + 1 for cell in before) + 1)


def is_row(line: str) -> bool:
    """Whether a line is a row of tuples, or their header."""
    return bool(_ROW.search(line)) and line.count(_delimiter(line)) >= 5


def _delimiter(line: str) -> str:
    return "\t" if line.count("\t") >= 5 else max("\t,;", key=line.count)


def split_cells(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without a spreadsheet's quoting or the white space round them."""
    line = without_invisible(line)
    if delimiter == "\t" or '"' not in line:
        # A lone quotation mark is a word like any other, so tabs always part cells.
        return [unwrapped(cell.strip()) for cell in line.split(delimiter)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def unwrapped(cell: str) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return cell[1:-1].replace('""', '"')
    return cell


def whole_number(cell: str) -> str:
    """`12.0`, as a table program writes a column of numbers with gaps, gives `12`."""
    found = _WHOLE_NUMBER.fullmatch(cell)
    return found[1] if found else cell


def _tidy_cells(line: str) -> list[str]:
    cells = ["-" if cell == "'-" else cell for cell in split_cells(line, _delimiter(line))]
    if not any(cells) or (cells[0].startswith("#") and not is_row(line)):
        return []
    while len(cells) > COLUMNS and not cells[-1]:
        cells.pop()
    while len(cells) > COLUMNS and not cells[0]:
        cells.pop(0)
    return cells


def iter_rows(lines: Iterable[str], source: Source) -> Iterator[Rows]:
    """A sentence ends where the id changes, or at a blank line that a new top follows."""
    rows: Rows | None = None
    started, gaps, last = False, 0, 0
    for number, line in enumerate(lines, 1):
        cells = line.split("\t")
        if len(cells) != COLUMNS or not cells[1] or _UNTIDY.search(line):
            cells = _tidy_cells(line) if line else []
            if not cells or not (started or is_row(line) or number in source.bad_lines):
                continue  # A blank line, a comment, or a title above the table.
        started = True
        if len(cells) > 1 and cells[1][:1] != "x" and _is_header(cells, source, Place(number, line)):
            continue
        if rows is not None and number > last + 1:
            gaps += 1
        last = number
        if rows is None or cells[0] != rows.id or (gaps == 1 and number > rows.lines[-1][0] + 1 and _is_top(cells)):
            sentence_id = whole_number(cells[0])
            if rows is None or sentence_id != rows.id or sentence_id == cells[0]:
                if rows is not None:
                    yield rows
                rows, gaps = Rows(sentence_id), 0
        rows.size += len(line)
        if len(cells) != COLUMNS or rows.size > MAX_LINE_CHARS or len(rows.cells) > MAX_EDGES:
            rows.error = rows.error or _row_error(line, cells, number, source)
            rows.lines[1:] = [(number, "")]
        else:
            rows.cells.append(cells)
            rows.lines.append((number, line))
    if rows is not None:
        yield rows


def _is_top(cells: list[str]) -> bool:
    return len(cells) > 4 and cells[4].lower() == ":top"


def _is_header(cells: list[str], source: Source, place: Place) -> bool:
    names = tuple(cell.lower() for cell in cells)
    if names in HEADERS:
        return True
    if not any(len(set(names) & set(header)) > 3 for header in HEADERS):
        return False
    # Reading on would take one column for another.
    raise source.fault("the columns are not those of tuples", f"Put them as: {' '.join(HEADERS[1])}.", place)


def _row_error(line: str, cells: list[str], number: int, source: Source) -> InputError:
    if len(cells) == COLUMNS:
        problem = f"the graph is over the limit of {MAX_EDGES:,} rows or {MAX_LINE_CHARS:,} characters"
        return source.fault(problem, "Split it into shorter sentences.", Place(number))
    remedy = f"Give it {COLUMNS}, parted by tabs, with '-' in the empty ones."
    problem = f"the row has {len(cells)} column{'s' * (len(cells) != 1)}"
    return source.fault(problem, remedy, Place(number, line, len(line) + 1))
