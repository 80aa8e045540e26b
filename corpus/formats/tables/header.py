"""Whether a row is the header of a table, and which of its columns hold the sentences and their ids."""

import re

from camr.corpus.text.cells import is_numbering, is_sentence, split_cells, trimmed
from camr.corpus.text.strings import has_chinese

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
ID_NAME = re.compile(r"s?id|(?:sent|sentence|snt|text)[ _-]?id|(?:句子?|文本)?(?:编号|編號|id)|句号")
_MAYBE_ID_NAME = re.compile(r"no\.?|num|number|idx|index|key|#|序号|序號|行号|\w+[ _-]id|[ug]u?id")


def column_names(cells: list[str]) -> list[str]:
    return [cell.lower().lstrip("# ") or cell for cell in trimmed(cells)]


def names_sentences(line: str) -> bool:
    """Whether a line is the header of a TSV file of sentences, and not of words."""
    names = column_names(split_cells(line, "\t"))
    return len(names) > 1 and "form" not in names and any(map(_SENTENCES_NAME.fullmatch, names))


class Table:
    """A row that may be a header, over a sample of the others. Columns are counted from 0."""

    def __init__(self, cells: list[str], rows: list[list[str]]) -> None:
        self.cells, self.names, self.size = cells, column_names(cells), len(rows)
        self.whole = [row for row in rows if len(row) >= len(self.names) >= len(trimmed(row)) and row != cells]
        self.columns = [[row[at] for row in self.whole if row[at]] for at in range(len(self.names))]
        self.texts, self.rivals, self.others = map(self._matching, (TEXT_NAME, _RIVAL_NAME, _OTHER_NAME))
        self.ids = self._matching(ID_NAME) + [
            at for at in self._matching(_MAYBE_ID_NAME) if at not in self.others and self._may_hold_ids(at)
        ]

    def _matching(self, pattern: re.Pattern[str]) -> list[int]:
        return [at for at, name in enumerate(self.names) if pattern.fullmatch(name)]

    def _may_hold_ids(self, at: int) -> bool:
        column = self.columns[at]
        return len(set(column)) == len(column) and not any(has_chinese(c) and c.isalpha() for c in column)

    def has_header(self, is_first: bool) -> bool:
        """Only known names make a header. `csv.Sniffer.has_header` takes many a first sentence for one."""
        if any(len(name) > 40 or is_sentence(name) for name in self.names):
            return False
        if len({*self.ids, *self.texts, *self.others, *self.rivals}) > 1:
            return is_first or self.is_clear()
        most_rows_fit = bool(self.whole) and len(self.whole) >= 0.6 * self.size
        return bool(self.ids or self.texts) and most_rows_fit and (is_first or self.is_clear())

    def is_clear(self) -> bool:
        """Whether more speaks for a header than Chinese names, which could be a sentence: 内容,很好."""
        has_two_names = bool(self.ids or self.texts) and len({*self.ids, *self.texts, *self.others}) > 1
        return has_two_names or "".join(self.names).isascii() or any(map(is_numbering, self.columns))

    def named(self, name: str) -> list[int]:
        exact = [at for at, cell in enumerate(self.cells) if cell == name]
        return exact or [at for at, own in enumerate(self.names) if own == name.strip().lower()]

    def text_columns(self) -> list[int]:
        """Those that could hold the sentences."""
        rest = [at for at in range(len(self.names)) if at not in self.ids and at not in self.texts]
        chinese = [at for at in rest if has_chinese("".join(self.columns[at]))]
        sentences = [at for at in rest if any(map(is_sentence, self.columns[at]))]
        if self.texts:
            rivals = [at for at in chinese if at in sentences or at in self.rivals]
            return sorted(self.texts + rivals)
        likely = [at for at in chinese if at in sentences or at not in self.others]
        return likely or chinese or sentences or [at for at in rest if self.names[at]]

    def id_column(self, text: int) -> int | None:
        first = next(at for at, name in enumerate(self.names) if name or self.columns[at])
        unnamed = [first] * (first not in self.others and is_numbering(self.columns[first]))
        return next((at for at in self.ids + unnamed if at != text), None)
