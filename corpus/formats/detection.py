"""Tells a file's format from its first lines."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise, tee

from camr.corpus.errors import WholeFileError
from camr.corpus.formats import BY_NAME, FORMATS, PLAIN, READERS, Format, format_named
from camr.corpus.formats.blocks import opens_block
from camr.corpus.formats.dialects import tell_dialect
from camr.corpus.formats.segmenters.saved_lists import is_list
from camr.corpus.formats.tables.header import names_sentences
from camr.corpus.formats.tables.layout import find_layout
from camr.corpus.limits import MAX_TITLE_LINES
from camr.corpus.text.lookahead import Lookahead
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import without_invisible

# Files with these names may quote graphs.
DOCUMENT = re.compile(r"^(readme|licen[cs]e)(?![a-z])|\.(html?|md|rst|tex|rtf|pdf|svg|py|ipynb|log)$")
_ID_AND_TAB = re.compile(r"^[!-~]+\t")


def sniff(
    lines: Iterator[str], source: Source, flag: str = "--from", likely: str | None = None
) -> tuple[Format, Iterator[str]]:
    """The format of a file of graphs, and all the lines again.

    `flag` is the option that names this file's format. `likely` is taken where nothing speaks against it.
    """
    if source.format:
        return format_named(source.format, READERS), lines
    start = Lookahead(lines)
    format = _format_of(start, MAX_TITLE_LINES)
    if format.name == "penman":
        dialect = tell_dialect(start.filled(), source).expecting(likely)
        if dialect.doubt:
            remedy = f"Pass {flag} camr if they are anchors, or {flag} penman if they are not."
            if source.refuses_doubt:
                raise source.fault(dialect.doubt, remedy, dialect.place, WholeFileError)
            source.notify(f"{dialect.doubt}; the file is read as {flag} {dialect.name}", remedy, dialect.place)
        format = BY_NAME[dialect.name]
    return format, start.all()


def sniff_sentences(lines: Iterator[str], source: Source, is_typed: bool) -> tuple[Format, Iterator[str]]:
    """As `sniff`. If the lines are typed, the first settles it, so that each gets its answer at once."""
    if source.format:
        return format_named(source.format, BY_NAME), lines
    start = Lookahead(lines)
    patience = 0 if is_typed else MAX_TITLE_LINES
    format = _format_of(start, patience)
    if source.column:
        format = BY_NAME["json"] if format.name in ("json", "mrp") else PLAIN
    elif _opens_with_list(start, patience):
        return PLAIN, start.all()
    if format.name == "conll" and names_sentences(next(start.filled()).text):
        format = PLAIN
    if format.name == "penman" and _has_only_asides(start, patience):
        format = PLAIN
    if format is PLAIN and (source.column or not is_typed) and (layout := find_layout(start, source)):
        format = BY_NAME["tsv" if layout.delimiter == "\t" else "csv"]
    if format is PLAIN and not is_typed and (first := _numbered_without_tabs(start)):
        problem = "each line begins with a number, which is parsed as a word"
        source.notify(problem, "If it is an id, put a tab after it; if not, pass --from text.", first)
    return format, start.all()


def holds_graphs(lines: Iterator[str]) -> bool:
    """Whether any line, however far down, opens a graph. Headers alone do not, nor does JSON with no nodes."""
    for line in lines:
        bare = without_invisible(line[:10_000]).strip()
        if bare[:1] in '{["' and re.search(r'"nodes"\s*:\s*\[', line):
            return True
        if bare[:1] not in "#{[" and _opened_by(bare, iter(())).has_graphs:
            return True
    return False


def _opens_with_list(start: Lookahead, patience: int) -> bool:
    """Its commas would pass for a table's."""
    texts = [place.text.strip() for place in islice(start.filled(), min(patience + 1, 3))]
    return bool(texts) and (is_list(_ID_AND_TAB.sub("", texts[0])) or is_list(" ".join(texts)))


def _has_only_asides(start: Lookahead, patience: int) -> bool:
    """Whether what looked like a graph is only a line such as (km/h), which could give no sentence anyway."""
    texts = (place.text.strip() for place in islice(start.filled(), patience + 1))
    blocks = [text for text in texts if opens_block(text)]
    return bool(blocks) and all(re.fullmatch(r"\([^\s():]+\)", text) for text in blocks)


def _numbered_without_tabs(start: Lookahead) -> Place | None:
    sample = list(islice(start.filled(), 20))
    firsts = [place.text.strip().replace("\u3000", " ").partition(" ")[0] for place in sample]
    counts_up = all(map(str.isdecimal, firsts)) and all(a[:9] == str(int(b[:9]) - 1) for a, b in pairwise(firsts))
    return sample[0] if len(sample) > 1 and counts_up else None


def _format_of(start: Lookahead, patience: int) -> Format:
    for place in start.filled():
        following = (later.text for later in start.filled(place.line))
        if (format := _opened_by(place.text, following)) is not PLAIN:
            return format
        bare = place.text.strip()
        if bare and not bare.startswith("#") and (patience := patience - 1) < 0:
            break
    return PLAIN


def _opened_by(line: str, following: Iterator[str]) -> Format:
    pairs = zip(FORMATS, tee(following, len(FORMATS)), strict=True)
    return next((format for format, own in pairs if format.opens and format.opens(line, own)), PLAIN)
