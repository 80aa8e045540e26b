"""Cuts a file of tuples into rows and sentences, undoing what spreadsheets do to it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from camr.corpus.errors import InputError
from camr.corpus.ids import parse_anchor
from camr.corpus.limits import MAX_EDGES, MAX_LINE_CHARS
from camr.corpus.text.cells import split_cells, whole_number
from camr.corpus.text.source import Place, Source

HEADER = (
    "句子编号\t节点编号1\t概念1\t同指节点1\t关系\t关系编号\t关系对齐词\t节点编号2\t概念2\t同指节点2\n"
    "sid\tnid1\tconcept1\tcoref1\trel\trid\tralign\tnid2\tconcept2\tcoref2\n\n"
)
HEADERS = [tuple(row.split()) for row in HEADER.split("\n") if row]
COLUMNS = len(HEADERS[1])
# Tuples also come without the two columns of coreferences.
_NARROW = (0, 1, 2, 4, 5, 6, 7, 8)
HEADERS += [tuple(header[column] for column in _NARROW) for header in HEADERS]
# What a spreadsheet leaves of a long number, or of a cell that it took for a formula.
MANGLED = re.compile(r"[0-9](?:[.,]([0-9]+))?E\+[0-9]{2}|#NAME\?|#(?:VALUE|REF|ERROR)!")
_UNTIDY = re.compile("[ \"'\x85\xa0\u2000-\u200f\u202f\u2060\u3000\ufeff]")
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
    is_narrow: bool = False

    def place(self, row: int, column: int = 0) -> Place:
        number, text = self.lines[row]
        column -= self.is_narrow and column > 3
        before = text.split(_delimiter(text))[:column] if column else []
        return Place(number, text, sum(len(cell) + 1 for cell in before) + 1)


def is_row(line: str) -> bool:
    """Whether a line is a row of tuples, or their header."""
    return bool(_ROW.search(line)) and line.count(_delimiter(line)) >= 5


def _delimiter(line: str) -> str:
    return "\t" if line.count("\t") >= 5 else max("\t,;", key=line.count)


def _tidy_cells(line: str) -> list[str]:
    cells = ["-" if cell == "'-" else cell for cell in split_cells(line, _delimiter(line))]
    if not any(cells) or (cells[0].startswith("#") and not is_row(line)):
        return []
    while len(cells) > COLUMNS and not cells[-1]:
        cells.pop()
    while len(cells) > COLUMNS and not cells[0]:
        cells.pop(0)
    filled = [place for place, cell in enumerate(cells) if cell]
    inner = cells[filled[0] : filled[-1] + 1]
    return inner if _is_narrow(inner) or tuple(map(str.lower, inner)) in HEADERS else cells


def _is_narrow(cells: list[str]) -> bool:
    """A row of ten columns that was cut short has its role, not an id or a dash, in the fifth."""
    if len(cells) != len(_NARROW) or not (cells[4] in ("-", "") or parse_anchor(cells[4])):
        return False
    return cells[3].startswith(":") or (not parse_anchor(cells[3]) and bool(parse_anchor(cells[6])))


def iter_rows(lines: Iterable[str], source: Source) -> Iterator[Rows]:
    """A sentence ends where the id changes, or at a blank line that a new top follows."""
    rows: Rows | None = None
    title: Place | None = None
    started, gaps, last = False, 0, 0
    for number, line in enumerate(lines, 1):
        cells = line.split("\t")
        if len(cells) != COLUMNS or not (cells[0] and cells[1] and cells[-1]) or _UNTIDY.search(line):
            cells = _tidy_cells(line) if line else []
            if not cells or not (started or is_row(line) or number in source.bad_lines):
                title = title or (Place(number, line) if cells else None)
                continue  # A blank line, a comment, or a title above the table.
        started = True
        if len(cells) > 1 and cells[1][:1] != "x" and _is_header(cells, source, Place(number, line)):
            continue
        has_gap = rows is not None and number > last + 1
        gaps, last = gaps + has_gap, number
        if rows is None or cells[0] != rows.id or (gaps == 1 and has_gap and _is_top(cells)):
            sentence_id = whole_number(cells[0])
            if rows is None or sentence_id != rows.id or sentence_id == cells[0]:
                if rows is not None:
                    yield rows
                rows, gaps = Rows(sentence_id), 0
        rows.size += len(line)
        if len(cells) != COLUMNS and _is_narrow(cells):
            cells, rows.is_narrow = [*cells[:3], "-", *cells[3:], "-"], True
        if len(cells) != COLUMNS or rows.size > MAX_LINE_CHARS or len(rows.cells) > MAX_EDGES:
            rows.error = rows.error or _row_error(line, cells, number, source)
            rows.lines[1:] = [(number, "")]
        else:
            rows.cells.append(cells)
            rows.lines.append((number, line))
    if rows is not None:
        yield rows
    elif title and not started:
        raise source.wrong_format("tuples", title)


def _is_top(cells: list[str]) -> bool:
    return ":top" in map(str.lower, cells[3:5])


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
    remedy = f"Give it {COLUMNS}, or {len(_NARROW)} without coreferences, parted by tabs, with '-' in the empty ones."
    problem = f"the row has {len(cells)} column{'s' * (len(cells) != 1)}"
    return source.fault(problem, remedy, Place(number, line, len(line) + 1))
