"""Read a predicate dictionary: rows of word, sense and roles, as a spreadsheet or as tab-separated text."""

import io
import re
from collections.abc import Iterator
from pathlib import Path

from camr.corpus.errors import InputError
from camr.corpus.graph import NUMBERED_ROLE
from camr.corpus.text.lines import read_lines
from camr.parser.transitions.lexicon import Frames

_REMEDY = "Each row holds a word, its sense number and its roles, such as 买<TAB>01<TAB>arg0:buyer<br>arg1:goods."


def read_dictionary(path: Path, encoding: str | None = None) -> Frames:
    frames: dict[str, frozenset[str]] = {}
    for number, row in enumerate(_rows(path, encoding), 1):
        word, sense, *roles = [cell.strip().strip('"') for cell in (*row, "")][: max(len(row), 2)]
        # The shared task's dictionary also lists words that have no frame, and abstract concepts under the sense xx.
        if sense in ("", "xx") and (roles or not word):
            continue
        # A spreadsheet turns the sense 01 into the number 1.0.
        if not word or NUMBERED_ROLE.search(word.lower()) or not re.fullmatch(r"[0-9]{1,2}(\.0)?", sense):
            if number == 1:
                continue  # A header.
            raise InputError("this row has no word and sense number", _REMEDY, path=path, line=number)
        predicate = f"{word}-{int(float(sense)):02d}"
        frames[predicate] = frames.get(predicate, frozenset()).union(NUMBERED_ROLE.findall(" ".join(roles).lower()))
    if not frames:
        raise InputError("the predicate dictionary has no entries", _REMEDY, path=path)
    return frames


def _rows(path: Path, encoding: str | None) -> Iterator[list[str]]:
    if path.suffix.lower() != ".xls":
        yield from (line.strip().split("\t") for line in read_lines(path, encoding))
        return
    import xlrd

    content = path.read_bytes()
    try:
        sheet = xlrd.open_workbook(file_contents=content, logfile=io.StringIO()).sheet_by_index(0)
    except Exception as error:  # xlrd raises many kinds of error on a damaged file.
        raise InputError(f"unreadable spreadsheet ({error})", "Save it as tab-separated text.", path=path) from None
    yield from ([str(cell) for cell in sheet.row_values(row)] for row in range(sheet.nrows))
