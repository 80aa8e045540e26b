"""Whether a row is the header of a table, and which of its columns hold the sentences and their ids."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from camr.corpus.errors import WholeFileError
from camr.corpus.text.cells import is_numbering, is_sentence, split_cells, trimmed
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import has_chinese, shortened

_SENTENCES_NAME = re.compile("text|sentences?|句子|文本")
TEXT_NAME = re.compile(
    r"(?:raw|source|src|zh|input)?[ _-]?"
    r"(?:texts?|sentences?|sent|snt|content|input|review|comment|words|tokens|zh)[ _-]?[0-9ab]?"
    "|(?:句子|文本|内容|內容|正文|语句|語句|原文|评论|中文|例句){1,2}[0-9]?"
)
_RIVAL_NAME = re.compile("title|headline|question|answer|summary|translation|标题|问题|答案|回答|摘要|译文")
_OTHER_NAME = re.compile(
    "(?:label|class|category|cat|topic|user|author|score|rating|date|time|source|url)(?:[ _-]?id)?"
    "|类别|分类|标签|情感|时间|日期|来源|作者|用户|姓名"
)
_ID_NAME = re.compile(r"s?id|(?:sent|sentence|snt|text)[ _-]?id|(?:句子?|文本)?(?:编号|編號|id)|句号")
_MAYBE_ID_NAME = re.compile(r"no\.?|num|number|idx|index|key|#|序号|序號|行号|\w+[ _-]id|[ug]u?id")
_GUESSED = "the line is taken for a header, and is not parsed"


class Layout(NamedTuple):
    """Columns are counted from 0. With no header, `header` is empty and stands on line 0."""

    delimiter: str
    width: int
    text: int
    id: int | None = None
    header: Sequence[str] = ()
    line: int = 0
    doubt: str = ""


def column_names(cells: list[str]) -> list[str]:
    return [cell.lower().lstrip("# ") or cell for cell in trimmed(cells)]


def names_sentences(line: str) -> bool:
    """Whether a line is the header of a TSV file of sentences, and not of words."""
    names = column_names(split_cells(line, "\t"))
    return len(names) > 1 and "form" not in names and any(map(_SENTENCES_NAME.fullmatch, names))


def text_columns(names: list[str], row: list[str]) -> list[int]:
    """The columns that could hold the sentence, going by one row."""
    return _Table(names, [row]).text_columns()


def layout_under(
    cells: list[str], rows: list[list[str]], delimiter: str, source: Source, place: Place, is_first: bool
) -> Layout | None:
    """None if the cells are no header. A table whose sentences cannot be told is refused."""
    if len(cells) < 2 or not any(cells):
        return None
    if delimiter == "\t" and {len(row) for row in rows} == {len(cells) + 1} and is_numbering([row[0] for row in rows]):
        cells = cells if _ID_NAME.fullmatch(cells[0].lower()) else ["", *cells]  # R leaves its row names unnamed.
    table = _Table(cells, rows)
    if source.column:
        texts, doubt = table.named(source.column), ""
        if not texts:
            return None
    elif (is_header := table.has_header(is_first, bool(source.format))) is False:
        return None
    else:
        texts, doubt = table.text_columns(), "" if is_header else _GUESSED
    if len(texts) != 1:
        listed = " or ".join(shortened(cells[at]) for at in (texts or range(len(table.names)))[:10])
        remedy = "Choose one with --column NAME of camr predict, or pass --from text if the lines are plain sentences."
        raise source.fault(f"the sentences could be in the column {listed}", remedy, place, WholeFileError)
    (text,) = texts
    if not (source.column or doubt or text in table.texts or any(map(is_sentence, table.columns[text]))):
        doubt = f"the sentences are taken from the column {shortened(cells[text])}, whose cells are short"
    return Layout(delimiter, len(table.names), text, table.id_column(text), trimmed(cells), place.line, doubt)


class _Table:
    """A row that may be a header, over a sample of the others."""

    def __init__(self, cells: list[str], rows: list[list[str]]) -> None:
        self.cells, self.names, self.size = cells, column_names(cells), len(rows)
        self.whole = [row for row in rows if len(row) >= len(self.names) >= len(trimmed(row)) and row != cells]
        self.columns = [[row[at] for row in self.whole if row[at]] for at in range(len(self.names))]
        self.texts, self.others = self.matching(TEXT_NAME), self.matching(_OTHER_NAME)
        self.ids = self.matching(_ID_NAME) + [
            at for at in self.matching(_MAYBE_ID_NAME) if at not in self.others and self.may_hold_ids(at)
        ]

    def matching(self, pattern: re.Pattern[str]) -> list[int]:
        return [at for at, name in enumerate(self.names) if pattern.fullmatch(name)]

    def may_hold_ids(self, at: int) -> bool:
        column = self.columns[at]
        return len(set(column)) == len(column) and not any(has_chinese(c) and c.isalpha() for c in column)

    def named(self, name: str) -> list[int]:
        exact = [at for at, cell in enumerate(self.cells) if cell == name]
        return exact or [at for at, own in enumerate(self.names) if own == name.strip().lower()]

    def has_header(self, is_first: bool, is_table: bool) -> bool | None:
        """None if it seems so, but plain sentences with commas could look alike."""
        names = [name for name in self.names if name]
        if any(len(name) > 40 or is_sentence(name) for name in names):
            return False
        known = {*self.ids, *self.texts, *self.others}
        is_latin, is_numbered = "".join(names).isascii(), any(map(is_numbering, self.columns))
        if len(known) > 1 and (is_latin or self.ids or self.texts):
            return True
        if not (is_first or is_latin or is_numbered or is_table):
            return False
        if (self.ids or self.texts) and self.whole and 5 * len(self.whole) >= 3 * self.size:
            return is_latin or is_numbered or None
        if len({*known, *self.matching(_RIVAL_NAME)}) > 1:
            return None
        if names == [str(number) for number in range(len(names))]:  # As pandas names them.
            return None if any(has_chinese("".join(column)) for column in self.columns) else False
        if any(char.isdigit() for char in self.names[0]):
            return False
        if is_table and (is_latin or is_numbered):
            return None
        # A header of unknown names has no digits over a column of ids, or no sentence over one of sentences.
        has_sentences = any(len(column) > 1 and all(map(is_sentence, column)) for column in self.columns)
        is_even = len(self.whole) == self.size and len(names) > 1
        return None if is_even and (has_sentences or is_numbering(self.columns[0])) else False

    def text_columns(self) -> list[int]:
        rest = [at for at in range(len(self.names)) if at not in self.ids and at not in self.texts]
        chinese = [at for at in rest if has_chinese("".join(self.columns[at]))]
        sentences = [at for at in rest if any(map(is_sentence, self.columns[at]))]
        if self.texts:
            rivals = [at for at in chinese if at in sentences or _RIVAL_NAME.fullmatch(self.names[at])]
            return sorted(self.texts + rivals)
        likely = [at for at in chinese if at in sentences or at not in self.others]
        return likely or chinese or sentences or [at for at in rest if self.names[at]]

    def id_column(self, text: int) -> int | None:
        first = next(at for at, name in enumerate(self.names) if name or self.columns[at])
        unnamed = [first] * (first not in self.others and is_numbering(self.columns[first]))
        return next((at for at in self.ids + unnamed if at != text), None)
