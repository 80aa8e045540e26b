"""Whether lines of text are a table. Columns that no known name explains are refused, not guessed."""

import csv
import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from camr.corpus.errors import InputError, WholeFileError
from camr.corpus.formats.tables.header import ID_NAME, TEXT_NAME, Table, column_names
from camr.corpus.limits import MAX_TITLE_LINES
from camr.corpus.text.cells import is_id, is_label, is_numbering, is_sentence, split_cells, trimmed
from camr.corpus.text.lookahead import Lookahead
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import HAN, shortened

_SAMPLE_LINES = 40
_DELIMITERS = {"csv": ",;", "tsv": "\t", None: "\t,;"}
_PHRASE = re.compile(f"{HAN}{{5}}")
_THOUSANDS = re.compile(r"[^,]*[0-9],[0-9]{3}")  # 1,250人
_STOPS = tuple("。？！.?!”")
_SETTLE = "Keep only id<TAB>sentence, or name a header's column with --column NAME; for plain lines, pass --from text."


class Layout(NamedTuple):
    """Columns are counted from 0. With no header, `header` is empty and stands on line 0."""

    delimiter: str
    width: int
    text: int
    id: int | None = None
    header: Sequence[str] = ()
    line: int = 0
    doubt: str = ""


def find_layout(start: Lookahead, source: Source) -> Layout | None:
    """None for plain lines. A table whose sentences cannot be told is refused."""
    filled = (place for place in islice(start.filled(), _SAMPLE_LINES * 2) if place.text.strip('\t,;" '))
    sample = list(islice(filled, _SAMPLE_LINES))
    if not sample:
        return None
    for top, place in enumerate(sample[: MAX_TITLE_LINES + 1]):
        delimiter = _delimiter(place.text, source)
        table = _table([split_cells(each.text, delimiter) for each in sample[top:]], delimiter)
        if len(table.cells) > 1 and (table.named(source.column) if source.column else table.has_header(not top)):
            return _under_header(table, delimiter, source, place)
    return _one_column(sample, source) or _without_header(sample, source)


def too_many_columns(count: int, source: Source, place: Place, kind: type[InputError] = InputError) -> InputError:
    whole = "file" if kind is WholeFileError else "line"
    problem = f"the {whole} has {count} columns, and no header with a known name to say which is the sentence"
    return source.fault(problem, _SETTLE, place, kind)


def _delimiter(header: str, source: Source) -> str:
    """The other lines would mislead the sniffer: sentences have commas and quotation marks of their own."""
    sniffer = csv.Sniffer()
    sniffer.preferred = ["\t", ";", ","]
    try:
        return sniffer.sniff(header, _DELIMITERS[source.format]).delimiter
    except csv.Error:
        return _DELIMITERS[source.format][0]


def _table(rows: list[list[str]], delimiter: str) -> Table:
    cells, *rows = rows
    if delimiter == "\t" and {len(row) for row in rows} == {len(cells) + 1} and is_numbering([row[0] for row in rows]):
        cells = cells if len(cells) < 2 or ID_NAME.fullmatch(cells[0].lower()) else ["", *cells]  # R's row names.
    return Table(cells, rows)


def _under_header(table: Table, delimiter: str, source: Source, place: Place) -> Layout:
    texts = table.named(source.column) if source.column else table.text_columns()
    if len(texts) != 1:
        listed = " or ".join(shortened(table.cells[at]) for at in (texts or range(len(table.names)))[:10])
        remedy = "Choose one with --column NAME of camr predict, or pass --from text if the lines are plain sentences."
        raise source.fault(f"the sentences could be in the column {listed}", remedy, place, WholeFileError)
    (text,), doubt = texts, ""
    if not (source.column or (table.is_clear() and (table.ids or table.texts))):
        doubt = "the line is taken for a header, and is not parsed"
    elif not (source.column or text in table.texts or any(map(is_sentence, table.columns[text]))):
        doubt = f"the sentences are taken from the column {shortened(table.cells[text])}, whose cells are short"
    return Layout(delimiter, len(table.names), text, table.id_column(text), trimmed(table.cells), place.line, doubt)


def _one_column(sample: list[Place], source: Source) -> Layout | None:
    first, delimiter = sample[0], "\t" if source.format == "tsv" else ","
    header = split_cells(first.text, _DELIMITERS[source.format][0])
    if source.column:
        if column_names(header) != column_names([source.column]):
            problem = f"no column is named {source.column!r}: the file begins {shortened(first.text, 80)}"
            raise source.fault(problem, "Give --column a name from the header row.", first, WholeFileError)
        return Layout(delimiter, 1, 0, None, header, first.line)
    if len(sample) > 1 and len(header) == 1 and TEXT_NAME.fullmatch(header[0].lower()):
        doubt = f"{shortened(header[0])} is taken for a header, and is not parsed"
        return Layout(delimiter, 1, 0, None, header, first.line, doubt)
    return None


def _without_header(sample: list[Place], source: Source) -> Layout | None:
    """An id and a sentence on every line are read. Any other columns are refused."""
    for delimiter in _DELIMITERS[source.format]:
        if delimiter == "," and all(_THOUSANDS.match(place.text) for place in sample):
            continue
        rows = [split_cells(place.text, delimiter) for place in sample]
        has_ids = is_numbering([row[0] for row in rows]) and all(len(trimmed(row)) > 1 for row in rows)
        # Cells beyond the second are the sentence's own commas, unless every line has them.
        has_two_columns = min(map(len, rows)) == 2 or all(len(trimmed(row)) == 2 for row in rows)
        if has_ids and has_two_columns and (source.format or (delimiter != "\t" and len(rows) > 1)):
            doubt = "" if source.format else "each line is taken for an id and a sentence"
            return Layout(delimiter, 2, 1, 0, doubt=doubt)
        for top, place in enumerate(sample[: MAX_TITLE_LINES + 1]):
            if len(trimmed(rows[top])) < 2:
                continue
            if delimiter == "\t" and not source.format and _is_labelled_text(rows[top:]):
                return None
            if source.format or _has_columns(rows[top:], delimiter, not top):
                raise too_many_columns(len(trimmed(rows[top])), source, place, WholeFileError)
    return None


def _is_labelled_text(rows: list[list[str]]) -> bool:
    """Plain text reads `id<TAB>sentence` itself, but would take a header such as `qid<TAB>query` for one."""
    is_labelled = all(sum(map(bool, row)) < 2 or (len(trimmed(row)) == 2 and is_label(row[0], 1)) for row in rows)
    return is_labelled and (any(map(str.isdigit, rows[0][0])) or is_sentence(rows[0][1]))


def _has_columns(rows: list[list[str]], delimiter: str, is_first: bool) -> bool:
    """Whether rows are more than a few sentences that happen to have commas, or words between tabs."""
    if min(map(len, rows)) < 2 or not any(row[0] for row in rows) or (len(rows) == 1 and not is_first):
        return False
    is_even = len(set(map(len, rows))) == 1 or len({len(trimmed(row)) for row in rows}) == 1
    rows = [trimmed(row) or row for row in rows]
    has_ids = len(rows) > 1 and any(all(is_id(row[edge]) for row in rows[1:]) for edge in (0, -1))
    if delimiter == "\t":
        has_phrase = any(_PHRASE.search(cell) or is_sentence(cell) for row in rows for cell in row)
        return is_even and (has_ids or has_phrase or len(rows) > 2)
    has_inner_stops = all(any(cell.endswith(_STOPS) for cell in row[:-1]) for row in rows)
    is_prose = all(row[-1].endswith(_STOPS) for row in rows)
    return has_ids or (is_even and not is_prose and (has_inner_stops or len(rows) > 2))
