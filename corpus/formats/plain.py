"""Plain text: a sentence a line, alone or after an id and a tab."""

from collections.abc import Iterator

from camr.corpus.formats.tuple_rows import unwrapped
from camr.corpus.text.source import Entry, InputSentence, Place, Source
from camr.corpus.text.strings import split_words, without_invisible


def read_sentences(lines: Iterator[str], source: Source) -> Iterator[InputSentence]:
    filled = (Place(number, line) for number, line in enumerate(lines, 1) if split_words(line))
    return source.read_each(filled, _sentence)


def read_graphs(lines: Iterator[str], source: Source) -> Iterator[Entry]:
    """Only a file of blank lines and comments passes, as an empty corpus."""
    remedy = "Give CAMR text, tuples, PENMAN or JSON Lines; to parse sentences, use camr predict."
    for number, line in enumerate(lines, 1):
        if without_invisible(line).strip()[:1] not in "#":
            fault = source.fault("the file holds no graphs in a known format", remedy, Place(number, line, 1))
            raise source.bad_lines.get(number, fault)
    return iter(())


def _sentence(place: Place, _source: Source) -> InputSentence:
    first, tab, rest = place.text.partition("\t")
    label = split_words(first)
    if tab and len(label) == 1 and _is_id(label[0], rest):
        cell = rest.strip()
        # A spreadsheet wraps a cell that holds quotation marks, and doubles them.
        text = unwrapped(cell) if '""' in cell and '"' not in cell[1:-1].replace('""', "") else cell
        return InputSentence(unwrapped(label[0]), " ".join(split_words(text)), None, place.line)
    return InputSentence(str(place.line), " ".join(split_words(place.text)), None, place.line)


def _is_id(label: str, rest: str) -> bool:
    """Tabs can also part words or trail a sentence, whose first word must not be taken for an id."""
    cells = sum(1 for cell in rest.split("\t") if cell.strip())
    if label.isascii():
        return cells <= 1 or any(char.isdigit() for char in label)
    return cells == 1 and any(char.isdigit() for char in label)
