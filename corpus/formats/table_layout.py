"""Whether lines of text are a table, and which of its columns hold the sentences and their ids."""

import re
from collections.abc import Sequence
from itertools import islice, product
from typing import NamedTuple

from camr.corpus.errors import InputError, WholeFileError
from camr.corpus.text.cells import split_cells
from camr.corpus.text.lookahead import Lookahead
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import HAN, shortened

_SAMPLE_LINES, _MOST_TITLES = 40, 5
_DELIMITERS = {"csv": ",;", "tsv": "\t", None: "\t,;"}
_ONLY_COLUMN = re.compile("text|sentences?|句子|文本")
_TEXT_NAME = re.compile(
    r"(?:raw|source|src|zh|input)?[ _-]?"
    r"(?:texts?|sentences?|sent|snt|content|input|review|comment|words|tokens|zh)[ _-]?[0-9ab]?"
    "|(?:句子|文本|内容|內容|正文|语句|語句|原文|评论|中文|例句){1,2}[0-9]?"
)
_RIVAL_NAME = re.compile("title|headline|question|answer|summary|translation|标题|问题|答案|回答|摘要|译文")
_ID_NAMES = [
    re.compile(r"s?id|(?:sent|sentence|snt|text)[ _-]?id|(?:句子?|文本)?(?:编号|編號|id)|句号"),
    re.compile(r"no\.?|num|number|idx|index|key|#|序号|序號|行号|\w+[ _-]id|[ug]u?id"),
]
_ID = re.compile(r"(?=.*[0-9])[\w.#:/-]{1,64}", re.ASCII)
_HAN = re.compile(HAN)
_SENTENCE = re.compile(rf"{HAN}[，。？！；,?!]|{HAN} +{HAN}|{HAN}{{9}}|(?:[A-Za-z]++,? ){{3}}")
_SETTLE = "Keep only id<TAB>sentence, or add a header row and pass --column NAME; for plain lines, pass --from text."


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
    sample = [place for place in islice(start.filled(), _SAMPLE_LINES * 2) if place.text.strip('\t,;" ')]
    sample, delimiters = sample[:_SAMPLE_LINES], _DELIMITERS[source.format]
    tables = {delimiter: [split_cells(place.text, delimiter) for place in sample] for delimiter in delimiters}
    for top, delimiter in product(range(min(len(sample), _MOST_TITLES + 1)), delimiters):
        names, *rows = tables[delimiter][top:]
        if layout := _under_header(delimiter, names, rows, source, sample[top]):
            return layout
    if not sample:
        return None
    name = split_cells(sample[0].text, delimiters[0])
    if source.column:
        if _names(name) == _names([source.column]):
            return Layout(delimiters[-1 if source.format else 1], 1, 0, None, name, sample[0].line)
        problem = f"no column is named {source.column!r}: the file begins {shortened(sample[0].text, 80)}"
        raise source.fault(problem, "Give --column a name from the header row.", sample[0], WholeFileError)
    if len(sample) > 1 and len(name) == 1 and _ONLY_COLUMN.fullmatch(name[0].lower()):
        doubt = f"{shortened(name[0])} is taken for a header, and is not parsed"
        return Layout(delimiters[0 if source.format else 1], 1, 0, None, name, sample[0].line, doubt)
    for delimiter, rows in tables.items():
        if layout := _without_header(delimiter, rows, source, sample[0]):
            return layout
    return None


def names_sentences(line: str) -> bool:
    """Whether a line is the header of a TSV file of sentences, and not of words."""
    names = _names(split_cells(line, "\t"))
    return len(names) > 1 and "form" not in names and any(map(_ONLY_COLUMN.fullmatch, names))


def is_sentence(cell: str) -> bool:
    """Whether a cell is more than a word."""
    return bool(_SENTENCE.search(cell))


def too_many_columns(count: int, source: Source, place: Place, kind: type[InputError] = InputError) -> InputError:
    spelled = {2: "two", 3: "three", 4: "four"}.get(count, count)
    whole = "file" if kind is WholeFileError else "line"
    return source.fault(
        f"the {whole} has {spelled} columns, and no header to say which is the sentence", _SETTLE, place, kind
    )


def _names(cells: list[str]) -> list[str]:
    return [cell.lower().lstrip("# ") or cell for cell in _trimmed(cells)]


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((place + 1 for place, cell in enumerate(cells) if cell), default=0)]


def _under_header(
    delimiter: str, cells: list[str], rows: list[list[str]], source: Source, place: Place
) -> Layout | None:
    names = _names(cells)
    filled = [name for name in names if name]
    if len(cells) < 2 or not filled:
        return None
    whole = [row for row in rows if len(row) >= len(names) >= len(_trimmed(row)) and row != cells]
    columns = [[row[at] for row in whole if row[at]] for at in range(len(names))]
    ids = [at for pattern in _ID_NAMES for at, name in enumerate(names) if pattern.fullmatch(name)]
    texts = [at for at, name in enumerate(names) if _TEXT_NAME.fullmatch(name)]
    doubt = ""
    if source.column:
        texts = [at for at, cell in enumerate(cells) if cell == source.column]
        texts = texts or [at for at, name in enumerate(names) if name == source.column.strip().lower()]
        if not texts:
            return None
    elif any(len(name) > 40 or is_sentence(name) for name in filled):
        return None
    elif len({*ids, *texts}) < 2 and not ((ids or texts) and whole and 5 * len(whole) >= 3 * len(rows)):
        if not (source.format or _differs_from_rows(filled, columns, len(whole) == len(rows))):
            return None
        if any(char.isdigit() for char in names[0]) or (
            not any(map(_is_numbering, columns)) and not "".join(names).isascii()
        ):
            return None
        doubt = "the line is taken for a header, and is not parsed"
    if not source.column:
        texts = _text_columns(names, columns, texts, ids)
    if len(texts) != 1:
        listed = " or ".join(shortened(cells[at]) for at in (texts or range(len(names)))[:10])
        problem = f"the sentences could be in the column {listed}"
        raise source.fault(
            problem, "Choose one with --column NAME of camr predict, or remove the others.", place, WholeFileError
        )
    if not (
        source.column or doubt or _TEXT_NAME.fullmatch(names[texts[0]]) or any(map(is_sentence, columns[texts[0]]))
    ):
        doubt = f"the sentences are taken from the column {shortened(cells[texts[0]])}, whose cells are short"
    first = next(at for at, name in enumerate(names) if name or columns[at])
    ids = [at for at in ids if at != texts[0]] or [first] * (first != texts[0] and _is_numbering(columns[first]))
    return Layout(delimiter, len(names), texts[0], ids[0] if ids else None, _trimmed(cells), place.line, doubt)


def _differs_from_rows(names: list[str], columns: list[list[str]], is_even: bool) -> bool:
    """A header of unknown names has no digits over a column of ids, or no Chinese over one of sentences."""
    has_sentences = any(column and all(map(is_sentence, column)) for column in columns)
    is_latin = all(name.isascii() for name in names) and any(_HAN.search("".join(column)) for column in columns)
    return is_even and len(names) > 1 and (any(map(_is_numbering, columns[:1])) or (is_latin and has_sentences))


def _is_numbering(column: Sequence[str]) -> bool:
    return bool(column) and all(map(_ID.fullmatch, column)) and len(set(column)) == len(column)


def _text_columns(names: list[str], columns: list[list[str]], named: list[int], ids: list[int]) -> list[int]:
    others = [at for at in range(len(names)) if at not in ids and at not in named]
    chinese = [at for at in others if _HAN.search("".join(columns[at]))]
    sentences = [at for at in others if any(map(is_sentence, columns[at]))]
    if named:
        rivals = [at for at in chinese if at in sentences or _RIVAL_NAME.fullmatch(names[at])]
        return sorted(named + rivals)
    return chinese or sentences or [at for at in others if names[at]]


def _without_header(delimiter: str, rows: list[list[str]], source: Source, place: Place) -> Layout | None:
    """`1,外面下雪了。` on every line is an id and a sentence. Plain text reads `id<TAB>sentence` itself."""
    rows = [_trimmed(row) for row in rows]
    widths = {len(row) for row in rows}
    if min(widths) < 2:
        return None
    has_ids = _is_numbering([row[0] for row in rows]) and (len(rows) > 1 or delimiter == "\t" or bool(source.format))
    if delimiter != "\t" and any(row[0][-1:].isdigit() and row[1][:3].isdigit() for row in rows):
        return None  # 1,250人
    is_even = len(widths) == 1
    if delimiter == "\t":
        is_labelled = all(len(row) == 2 and is_label(row[0], 1) for row in rows)
        cells = [cell for row in rows for cell in row]
        has_sentence = any(map(is_sentence, cells)) or (
            len(rows) > 1 and any(len(_HAN.findall(cell)) > 3 for cell in cells)
        )
        is_table = is_even and not is_labelled and has_sentence
    else:
        has_stops = all(any(cell[-1:] in "。？！" for cell in row[:-1] if cell) for row in rows)
        ends_in_labels = (
            len(rows) > 1 and all(row[-1].isdecimal() for row in rows) and all(_HAN.search(r[0]) for r in rows)
        )
        is_table = (
            has_stops or ends_in_labels or (is_even and (bool(source.format) or has_ids) and widths != {1 + has_ids})
        )
    if is_table:
        raise too_many_columns(len(rows[0]), source, place, WholeFileError)
    if has_ids and (delimiter != "\t" or source.format):
        return Layout(delimiter, 2, 1, 0, doubt="" if source.format else "each line is taken for an id and a sentence")
    return None


def is_label(first: str, cells: int) -> bool:
    """Whether the text before a tab is an id. Tabs can also part words, or trail a sentence."""
    if len(first.split()) != 1:
        return False
    if first.isascii():
        return cells <= 1 or any(char.isdigit() for char in first)
    return cells == 1 and any(char.isdigit() for char in first) and not is_sentence(first)
