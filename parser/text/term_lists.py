"""Read a list of terms: one on each line, with an optional tab and type."""

import os
import re
from collections.abc import Iterable, Mapping

from camr.corpus.errors import InputError
from camr.corpus.graph import NAME, is_measure
from camr.corpus.text.cells import split_cells, trimmed
from camr.corpus.text.lines import display_name, read_lines
from camr.corpus.text.strings import HAN, shortened, split_words
from camr.parser.text.terms import Terms, plain

TermSource = Terms | str | os.PathLike[str] | Mapping[str, str | None] | Iterable[str]
MAX_TERM_CHARS = 200

_HEADER = re.compile("(?:terms?|words?|names?|术语|词|词语|词条|名称)(?:\t(?:type|类型|类别))?", re.IGNORECASE)
_COMMON_TYPE = (
    "company|person|product|organi[sz]ation|drug|disease|city|country|place|location|brand|thing|type|org|per|loc"
)
# A type after something else than a tab, or a line of jieba's dictionary: as a term, it would never be found.
_UNTABBED = re.compile(
    rf"[^\t]*(?:[ ,，;；|](?-i:{_COMMON_TYPE})|{HAN}[,;|] *[a-z][\w-]*|{HAN}[,;|]{HAN}{{1,4}}|[,;]"
    rf"|{HAN} [0-9]+ (?-i:n[a-z]?|[a-z]))\"? *",
    re.IGNORECASE,
)
_FORM = "Write a term on each line, and after it a tab and its type, if it has one."


def read_terms(source: TermSource, encoding: str | None = None) -> Terms:
    """From a file, from its lines, or from a mapping of term to type."""
    if isinstance(source, Terms):
        return source
    name = "terms"
    if isinstance(source, str | os.PathLike):
        name, source = display_name(source), read_lines(source, encoding)
    elif isinstance(source, Mapping):
        source = [f"{term}\t{type or ''}" for term, type in source.items()]
    types: dict[str, str] = {}
    spaced = set()
    for number, line in enumerate(source, 1):
        try:
            words, type = _entry(line, is_first=not types)
            if (term := plain(words)) and type and types.get(term, type) not in (type, ""):
                problem = f"{shortened(' '.join(words))} is both {shortened(types[term])} and {shortened(type)}"
                raise InputError(problem, "Give it one type.")
        except InputError as error:
            raise InputError(error.problem, error.remedy, path=name, line=number, text=str(line)) from None
        if term:
            types[term] = type or types.get(term, "")
        if len(words) > 1:
            spaced.add(term)
    return Terms(types, frozenset(spaced))


def _entry(line: object, is_first: bool) -> tuple[tuple[str, ...], str]:
    """A blank line or a header has no words."""
    if not isinstance(line, str):
        raise InputError(f"{shortened(repr(line))} is no text", "Pass lines, or a mapping of term to type.")
    cells = trimmed(split_cells(line, "\t"))
    if not cells or (is_first and len(cells) > 1 and _HEADER.fullmatch("\t".join(cells))):
        return (), ""
    words, type = split_words(cells[0]), " ".join(split_words("".join(cells[1:])))
    if len(cells) > 2 or not words:
        raise InputError(
            f"the line has {len(cells)} columns" if words else "the line has no term before its tab", _FORM
        )
    if max(len(cells[0]), len(type)) > MAX_TERM_CHARS:
        raise InputError(f"the term or its type is longer than the limit of {MAX_TERM_CHARS} characters", _FORM)
    if _UNTABBED.fullmatch(line):
        remedy = "Put a tab before the type. If the whole line is the term, end it with a tab."
        raise InputError(f"{shortened(line)} seems to have columns, but no tab", remedy)
    if type and (type == NAME or is_measure(type) or not type[0].isalpha()):
        raise InputError(f"{shortened(type)} is no type of named entity", "Give one such as company or 药品, or none.")
    return words, type
