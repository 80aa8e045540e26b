"""Whether lines of text are a table, with a header or without."""

import re
from itertools import islice, product

from camr.corpus.errors import InputError, WholeFileError
from camr.corpus.formats.tables.header import TEXT_NAME, Layout, column_names, layout_under
from camr.corpus.limits import MAX_TITLE_LINES
from camr.corpus.text.cells import is_id, is_label, is_numbering, is_sentence, split_cells, trimmed
from camr.corpus.text.lookahead import Lookahead
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import HAN, has_chinese, shortened

_SAMPLE_LINES = 40
_DELIMITERS = {"csv": ",;", "tsv": "\t", None: "\t,;"}
_PHRASE = re.compile(f"{HAN}{{5}}")
_CODE = re.compile(r"[\w-]+", re.ASCII)
_SETTLE = "Keep only id<TAB>sentence, or add a header row and pass --column NAME; for plain lines, pass --from text."


def find_layout(start: Lookahead, source: Source) -> Layout | None:
    """None for plain lines. A table whose sentences cannot be told is refused."""
    sample = [place for place in islice(start.filled(), _SAMPLE_LINES * 2) if place.text.strip('\t,;" ')]
    sample, delimiters = sample[:_SAMPLE_LINES], _DELIMITERS[source.format]
    tables = {delimiter: [split_cells(place.text, delimiter) for place in sample] for delimiter in delimiters}
    for top, delimiter in product(range(min(len(sample), MAX_TITLE_LINES + 1)), delimiters):
        names, *rows = tables[delimiter][top:]
        if layout := layout_under(names, rows, delimiter, source, sample[top], is_first=not top):
            return layout
    if not sample:
        return None
    name, delimiter = split_cells(sample[0].text, delimiters[0]), delimiters[0 if source.format else 1]
    if source.column:
        if column_names(name) == column_names([source.column]):
            return Layout(delimiter, 1, 0, None, name, sample[0].line)
        problem = f"no column is named {source.column!r}: the file begins {shortened(sample[0].text, 80)}"
        raise source.fault(problem, "Give --column a name from the header row.", sample[0], WholeFileError)
    if len(sample) > 1 and len(name) == 1 and TEXT_NAME.fullmatch(name[0].lower()):
        doubt = f"{shortened(name[0])} is taken for a header, and is not parsed"
        return Layout(delimiter, 1, 0, None, name, sample[0].line, doubt)
    for delimiter, rows in tables.items():
        if layout := _without_header(delimiter, rows, source, sample[0]):
            return layout
    return None


def too_many_columns(count: int, source: Source, place: Place, kind: type[InputError] = InputError) -> InputError:
    spelled = {2: "two", 3: "three", 4: "four"}.get(count, count)
    whole = "file" if kind is WholeFileError else "line"
    problem = f"the {whole} has {spelled} columns, and no header to say which is the sentence"
    return source.fault(problem, _SETTLE, place, kind)


def _without_header(delimiter: str, rows: list[list[str]], source: Source, place: Place) -> Layout | None:
    """`1,外面下雪了。` on every line is an id and a sentence. Plain text reads `id<TAB>sentence` itself."""
    is_tsv, is_even = delimiter == "\t", len(set(map(len, rows))) == 1
    rows = [trimmed(row) for row in rows]
    if any(sum(map(bool, row)) < 2 for row in rows):
        return None
    if not is_tsv and any(row[0][-1:].isdigit() and row[1][:3].isdigit() for row in rows):
        return None  # 1,250人
    has_ids = is_numbering([row[0] for row in rows]) and (len(rows) > 1 or is_tsv or bool(source.format))
    width, is_even = max(map(len, rows)), is_even or len(set(map(len, rows))) == 1
    if is_tsv:
        is_table = is_even and _has_columns(rows)
    else:
        is_table = _has_labels(rows, has_ids) or (is_even and (bool(source.format) or has_ids) and width != 1 + has_ids)
    if is_table:
        raise too_many_columns(width, source, place, WholeFileError)
    if has_ids and (not is_tsv or source.format):
        return Layout(delimiter, 2, 1, 0, doubt="" if source.format else "each line is taken for an id and a sentence")
    return None


def _has_columns(rows: list[list[str]]) -> bool:
    """Whether tabs part more than an id from its sentence, or one word from the next."""
    if all(len(row) == 2 and is_label(row[0], 1) for row in rows):
        return False
    have_ids = all(is_id(row[0]) for row in rows)
    cells = [cell for row in rows for cell in row]
    has_phrase = (have_ids or len(rows) > 1) and any(map(_PHRASE.search, cells))
    has_tags = any(all(map(_CODE.fullmatch, column)) for column in zip(*rows, strict=False))
    is_regular = len(rows) > 1 and (have_ids or (has_tags and any(map(has_chinese, cells))))
    return has_phrase or is_regular or any(map(is_sentence, cells))


def _has_labels(rows: list[list[str]], has_ids: bool) -> bool:
    """Whether commas set a label off from each sentence."""
    if all(any(cell[-1:] in "。？！" for cell in row[:-1] if cell) for row in rows):
        return len(rows) > 1 or rows[0][-1][-1] not in "。？！"
    firsts = [row[0] for row in rows]
    if len(rows) < 2 or has_ids:
        return False
    if all(row[-1].isdecimal() for row in rows) and all(map(has_chinese, firsts)):
        return True
    is_coded = all(map(_CODE.fullmatch, firsts)) and len(set(firsts)) < len(firsts)
    return is_coded and all(has_chinese(row[1]) for row in rows)
