"""Read a list of terms: one on each line, with an optional tab and type."""

import os
import re
from collections.abc import Iterable, Mapping

from camr.corpus.errors import InputError
from camr.corpus.graph import NAME, is_measure
from camr.corpus.text.cells import split_cells, trimmed
from camr.corpus.text.lines import display_name, read_lines
from camr.corpus.text.patterns import lazy_pattern
from camr.corpus.text.strings import HAN, shortened, split_words
from camr.parser.text.terms import Terms, plain

TermSource = Terms | str | os.PathLike[str] | Mapping[str, str | None] | Iterable[str]
MAX_TERM_CHARS = 200

_HEADER = re.compile("(?:terms?|words?|names?|术语|词|词语|词条|名称)\t(?:type|类型|类别)", re.IGNORECASE)
_COMMON_TYPE = "company|person|product|organi[sz]ation|drug|disease|city|country|location|brand|org|per|loc"
_COMMON_TYPE += "|公司|人[名物]|地[名点]|机构|产品|药[品物]|疾病|品牌"
# As terms, lines of another form would never be found. One is enough if it has a usual type or is jieba's.
_SURELY_COLUMNS = lazy_pattern(
    rf"[^\t]*(?:(?:{HAN} +|[,，;；|] *)(?:{_COMMON_TYPE})|{HAN}(?: [0-9]+)? (?-i:n[a-z]{{1,2}})|[,;]) *", re.IGNORECASE
)
_MAYBE_COLUMNS = lazy_pattern(rf"[^\t]*(?:[,，;；|][^\t]*|{HAN} [0-9]+(?: [a-z]+)? *)")
_LEAST_ALIKE = 3
_TAB_REMEDY = "Put a tab before the type. If the whole line is the term, end it with a tab."
_FORM = "Write a term on each line, and after it a tab and its type, if it has one."


def read_terms(source: TermSource, encoding: str | None = None) -> Terms:
    """From a file, from its lines, or from a mapping of term to type."""
    if isinstance(source, Terms):
        return source
    name = "terms"
    if isinstance(source, str | os.PathLike):
        name, source = display_name(source), read_lines(source, encoding)
    elif _is_table(source):
        raise TypeError("terms takes no table; give list(terms), or dict(zip(terms, types))")
    elif isinstance(source, Mapping):
        # A missing type may be None, NaN or pandas.NA.
        source = [f"{term}\t{type if isinstance(type, str) else ''}" for term, type in source.items()]
    types: dict[str, str] = {}
    spaced, doubtful = set(), []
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
        if _MAYBE_COLUMNS.fullmatch(line):
            doubtful.append(number)
    if len(doubtful) >= _LEAST_ALIKE and 2 * len(doubtful) > len(types):
        raise InputError("most lines seem to have columns, but no tab", _TAB_REMEDY, path=name, line=doubtful[0])
    return Terms(types, frozenset(spaced))


def _is_table(source: object) -> bool:
    """A pandas Series with labels may hold either the terms or their types."""
    index = getattr(source, "index", None)
    return hasattr(source, "columns") or (isinstance(index, Iterable) and any(isinstance(each, str) for each in index))


def _entry(line: object, is_first: bool) -> tuple[tuple[str, ...], str]:
    """A blank line or a header has no words."""
    if not isinstance(line, str):
        raise InputError(f"{shortened(repr(line))} is no text", "Pass lines, or a mapping of term to type.")
    cells = trimmed(split_cells(line, "\t"))
    if not cells or (is_first and _HEADER.fullmatch("\t".join(cells))):
        return (), ""
    words, type = split_words(cells[0]), " ".join(split_words("".join(cells[1:])))
    if len(cells) > 2 or not words:
        raise InputError(
            f"the line has {len(cells)} columns" if words else "the line has no term before its tab", _FORM
        )
    if max(len(cells[0]), len(type)) > MAX_TERM_CHARS:
        raise InputError(f"the term or its type is longer than the limit of {MAX_TERM_CHARS} characters", _FORM)
    if _SURELY_COLUMNS.fullmatch(line):
        raise InputError(f"{shortened(line)} seems to have columns, but no tab", _TAB_REMEDY)
    if type and (type == NAME or is_measure(type) or not type[0].isalpha()):
        raise InputError(f"{shortened(type)} is no type of named entity", "Give one such as company or 药品, or none.")
    return words, type
