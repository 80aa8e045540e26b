"""The cells of a line that a spreadsheet may have written, and what they seem to hold."""

import csv
import re
from collections.abc import Sequence

from camr.corpus.text.patterns import lazy_pattern
from camr.corpus.text.strings import HAN, without_invisible

_WHOLE_NUMBER = re.compile(r"([0-9]+)[.,]0+")
_ID = re.compile(r"(?=.*[0-9])[\w.#:/-]{1,64}", re.ASCII)
_SENTENCE = lazy_pattern(rf"{HAN}[，。？！；,?!]|{HAN} +{HAN}|{HAN}{{9}}|(?:[A-Za-z]++,? ){{3}}")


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


def trimmed(cells: list[str]) -> list[str]:
    return cells[: max((place + 1 for place, cell in enumerate(cells) if cell), default=0)]


def is_sentence(cell: str) -> bool:
    """Whether a cell is more than a word."""
    return bool(_SENTENCE.search(cell))


def is_id(cell: str) -> bool:
    return bool(_ID.fullmatch(cell))


def is_numbering(column: Sequence[str]) -> bool:
    return bool(column) and all(map(is_id, column)) and len(set(column)) == len(column)


def is_label(first: str, cells: int) -> bool:
    """Whether the text before a tab is an id. Tabs can also part words, or trail a sentence."""
    if len(first.split()) != 1:
        return False
    if first.isascii():
        return cells <= 1 or any(char.isdigit() for char in first)
    return cells == 1 and any(char.isdigit() for char in first) and not is_sentence(first)
