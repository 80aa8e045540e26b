"""Plain text: a sentence a line, alone or after an id and a tab."""

from collections.abc import Iterator

from camr.corpus.formats.segmenters.saved_lists import with_whole_lists
from camr.corpus.formats.tables.layout import too_many_columns
from camr.corpus.text.cells import is_label, is_sentence, unwrapped
from camr.corpus.text.origin import Origin
from camr.corpus.text.source import Entry, Place, SentenceEntry, Source
from camr.corpus.text.strings import split_words, without_invisible


def read_sentences(lines: Iterator[str], source: Source) -> Iterator[SentenceEntry]:
    filled = (Place(number, line) for number, line in enumerate(lines, 1) if split_words(line))
    units = ([place] for place in filled) if source.format else with_whole_lists(filled)
    return source.read_each(units, _sentence, lambda places: [place.line for place in places])


def read_graphs(lines: Iterator[str], source: Source) -> Iterator[Entry]:
    """Only a file of blank lines and comments passes, as an empty corpus."""
    remedy = "Give CAMR text, tuples, PENMAN, JSON Lines, MRP or UMR; to parse sentences, use camr predict."
    for number, line in enumerate(lines, 1):
        if without_invisible(line).strip()[:1] not in "#":
            fault = source.fault("the file holds no graphs in a known format", remedy, Place(number, line, 1))
            raise source.bad_lines.get(number, fault)
    return iter(())


def _sentence(places: list[Place], source: Source) -> SentenceEntry:
    place = places[0]
    if len(places) > 1:
        return SentenceEntry.of("", place.line, " ".join(each.text for each in places), place.line)
    first, tab, rest = without_invisible(place.text).partition("\t")
    label, cells = first.strip(), [cell for cell in map(str.strip, rest.split("\t")) if cell]
    if not tab or not is_label(label, len(cells)):
        return SentenceEntry.of("", place.line, place.text, place.line, Origin(place.text))
    if len(cells) > 1 and not source.format and any(map(is_sentence, cells)):
        raise too_many_columns(len(cells) + 1, source, place)
    cell = rest.strip()
    # A spreadsheet wraps a cell that holds quotation marks, and doubles them. Some wrap every cell.
    is_wrapped = ('""' in cell or unwrapped(label) != label) and '"' not in cell[1:-1].replace('""', "")
    text = unwrapped(cell) if is_wrapped else cell
    return SentenceEntry.of(unwrapped(label), place.line, text, place.line, Origin(place.text, label))
