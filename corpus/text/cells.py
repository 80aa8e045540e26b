"""The cells of a line that a spreadsheet may have written."""

import csv
import re

from camr.corpus.text.strings import without_invisible

_WHOLE_NUMBER = re.compile(r"([0-9]+)[.,]0+")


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
