"""Dates, amounts and shares."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from camr.corpus.facts.characters import Chars, first_of
from camr.corpus.facts.dates import date_value
from camr.corpus.facts.phrases import Phrases
from camr.corpus.graph import DATE, INTERVAL, NAME, PERCENTAGE, is_measure
from camr.corpus.text.script import in_simplified

_DATE_PARTS = "era", "century", "decade", "year", "season", "quarter", "month", "day", "weekday", "dayperiod", "time"
_DATE_QUALIFIERS = "mod", "calendar", "timezone"
_UNITS, _ENDS = ("unit", "cunit"), ("op1", "op2")
_RANGES = "between", "or"
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,29})(?:\.[0-9]{1,30})?")
_FRACTION = re.compile(r"([0-9]{1,30})/([1-9][0-9]{0,29})")
_RANGE = re.compile(f"{_NUMBER.pattern}~{_NUMBER.pattern}")
_QUALIFIER = re.compile(
    "多|余|几|来|上|近|快|将近|接近|大?约|左右|上下|出头|起|有余|以[上下内]|至[少多]|最[少多]|不[到足过]|超过|(?:more|less)-than"
)
_LABELS = "li", "ord", "mod", "value", NAME  # A number in these roles counts nothing.
_MOST_QUALIFIERS = 4


@dataclass(frozen=True, slots=True)
class Value:
    """`value` is a number, a date, a range, or None if there is no figure. `qualifier` is a word such as 约."""

    type: str
    value: int | float | str | None
    unit: str
    text: str
    start: int
    end: int
    qualifier: str


class _Reading(NamedTuple):
    value: int | float | str | None
    nodes: tuple[int, ...]  # All that it is read from.
    qualifiers: tuple[int, ...] = ()


def find_values(phrases: Phrases) -> list[Value]:
    """In the order of the text. One that is part of another, as the end of an interval is, is not listed again."""
    values: list[Value] = []
    taken: set[int] = set()
    # Measures first, since a number may stand above its own.
    for node in sorted(
        phrases.heads, key=lambda node: not (is_measure(phrases.lemmas[node]) or _measures(phrases, node))
    ):
        if node not in taken and (found := _read(phrases, node)) and taken.isdisjoint(found[1].nodes):
            type, (value, nodes, qualifiers), units = found
            nodes, qualifiers = _with_outer_qualifiers(phrases, node, nodes, qualifiers)
            taken.update(nodes)
            if chars := _words_of(phrases, (*nodes, *units)):
                unit = "%" if type == PERCENTAGE else "".join(phrases.nodes[unit].label for unit in units[:1])
                qualifier = phrases.characters.spelt(_words_of(phrases, qualifiers))
                values.append(Value(type, value, unit, *phrases.characters.excerpt(chars), qualifier))
    return sorted(values, key=lambda value: (value.start, value.end, value.type))


def _read(phrases: Phrases, node: int) -> tuple[str, _Reading, list[int]] | None:
    """The type, the reading and the units of the value that a node heads."""
    concept = phrases.nodes[node].concept
    if concept == INTERVAL:
        return concept, _interval(phrases, node, {}), []
    if concept == DATE:
        date = _date(phrases, node, {})
        for inner in (part for part in phrases.targets(node, "time") if phrases.lemmas[part] == INTERVAL):
            span = _interval(phrases, inner, _date_parts(phrases, node))  # 下午2点到4点
            return INTERVAL, _Reading(span.value, date.nodes + span.nodes, date.qualifiers + span.qualifiers), []
        return concept, date, []
    if is_measure(concept):
        return _measure(phrases, node)
    if ends := _measures(phrases, node):
        (type, first, units), (_, last, later_units) = (_measure(phrases, end) for end in ends)
        if [phrases.lemmas[unit] for unit in units] != [phrases.lemmas[unit] for unit in later_units]:
            return None
        value = None if None in (first.value, last.value) else f"{first.value}~{last.value}"
        return (
            type,
            _Reading(value, (node, *first.nodes, *last.nodes), first.qualifiers + last.qualifiers),
            units + later_units,
        )
    amount = _amount(phrases, node)
    if amount.value is None or _is_label(phrases, node):
        return None
    units = _count_units(phrases, node, amount)
    is_fraction = "/" in phrases.nodes[amount.nodes[-1]].concept or (amount.value == 0.5 and not units)
    is_share = is_fraction and isinstance(amount.value, float)
    return "fraction" if is_share else "quantity", amount, units


def _measure(phrases: Phrases, node: int) -> tuple[str, _Reading, list[int]]:
    amounts = phrases.targets(node, "quant", "value")
    amount = _amount(phrases, amounts[0]) if amounts else _Reading(None, ())
    units = [unit for role in _UNITS for unit in phrases.targets(node, role)]
    return phrases.nodes[node].concept, amount._replace(nodes=(node, *amount.nodes)), units


def _measures(phrases: Phrases, node: int) -> list[int]:
    """The two ends, if the node is a range of like measures, as in 3%到5%."""
    ends = [end for role in _ENDS for end in phrases.targets(node, role)] if phrases.lemmas[node] == "between" else []
    kinds = [phrases.lemmas[end] for end in ends]
    is_range = len(kinds) == 2 and kinds[0] == kinds[1] and is_measure(kinds[0]) and kinds[0] not in (DATE, INTERVAL)
    return ends if is_range else []


def _is_label(phrases: Phrases, node: int) -> bool:
    return any(edge.role in _LABELS for edge in phrases.incoming[node])


def _count_units(phrases: Phrases, node: int, amount: _Reading) -> list[int]:
    """The classifier hangs beside the number, from what is counted. With none, a word such as 倍 or 人 is the unit."""
    counted = [edge.source for edge in phrases.incoming[node] if edge.role in ("quant", "frequency")]
    units = [unit for owner in (node, *counted) for unit in phrases.targets(owner, *_UNITS)]
    words = _words_of(phrases, amount.nodes)
    # Only its neighbour, since 这个 may stand before it.
    return [each for each in (*units, *counted) if first_of(words) < first_of(phrases.own[each]) <= words.bit_length()]


def _amount(phrases: Phrases, node: int) -> _Reading:
    """A number or a range, under any words that qualify it."""
    top = node
    qualifiers: list[int] = []
    while len(inner := phrases.targets(node, *_ENDS)) == 1 and len(qualifiers) < _MOST_QUALIFIERS:
        if not _QUALIFIER.fullmatch(phrases.lemmas[node]):
            break
        qualifiers.append(node)
        node = inner[0]
    concept, ends = phrases.nodes[node].concept, []
    value = _number(concept)
    if concept in _RANGES:
        ends = [end for role in _ENDS for end in phrases.targets(node, role)]
        figures = [phrases.nodes[end].concept for end in ends]
        value = "~".join(figures) if len(ends) == 2 and all(map(_NUMBER.fullmatch, figures)) else None
    return (
        _Reading(value, (*qualifiers, node, *ends), tuple(qualifiers))
        if value is not None
        else _Reading(None, (top, node))
    )


def _number(concept: str) -> int | float | str | None:
    if _NUMBER.fullmatch(concept):
        return float(concept) if "." in concept else int(concept)
    if fraction := _FRACTION.fullmatch(concept):
        share, whole = map(int, fraction.groups())
        return share / whole if share < whole else concept  # 120/80 is two readings.
    return concept if _RANGE.fullmatch(concept) else None


def _with_outer_qualifiers(
    phrases: Phrases, node: int, nodes: tuple[int, ...], qualifiers: tuple[int, ...]
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Corpora put 约 over the number, over the measure, or beside either."""
    near = [edge.source for edge in phrases.incoming[node] if edge.role == "op1"] + phrases.targets(node, "mod")
    outer = tuple(each for each in near if _QUALIFIER.fullmatch(phrases.lemmas[each]))
    return nodes + outer, qualifiers + outer


def _date(phrases: Phrases, node: int, given: dict[str, str]) -> _Reading:
    parts, qualifiers = phrases.targets(node, *_DATE_PARTS), phrases.targets(node, *_DATE_QUALIFIERS)
    amounts = [_amount(phrases, part) for part in parts]
    nodes = (node, *qualifiers, *(each for amount in amounts for each in amount.nodes))
    qualifiers += [each for amount in amounts for each in amount.qualifiers]
    # 今年, 农历 and 民国 change what the figures mean.
    named = phrases.targets(node, "era", "year", "month", "weekday", "time")
    qualifiers += [part for part in named if not phrases.targets(part, "op1") and phrases.nodes[part].concept.isalpha()]
    return _Reading(date_value(given | _date_parts(phrases, node)), nodes, tuple(qualifiers))


def _date_parts(phrases: Phrases, node: int) -> dict[str, str]:
    """If a role comes twice, as `time` does in 今天 9:00, the figure is the part."""
    parts = sorted((in_simplified(phrases.nodes[edge.target].concept), edge.role) for edge in phrases.edges[node])
    return {role: concept for concept, role in reversed(parts) if role in _DATE_PARTS}


def _interval(phrases: Phrases, node: int, given: dict[str, str]) -> _Reading:
    """The end of 3月5日至8日 has the larger parts of its start, unless it would then come first."""
    starts, ends = (phrases.targets(node, role)[:1] for role in _ENDS)
    first = _end(phrases, starts, given)
    last = _end(phrases, ends, given | _date_parts(phrases, starts[0]) if starts else given)
    if str(last.value) < str(first.value):
        last = _end(phrases, ends, {})
    value = f"{first.value or ''}~{last.value or ''}" if first.value or last.value else None
    return _Reading(value, (node, *first.nodes, *last.nodes), first.qualifiers + last.qualifiers)


def _end(phrases: Phrases, end: list[int], given: dict[str, str]) -> _Reading:
    """An interval may lack it, or have a plain word there."""
    if not end or phrases.lemmas[end[0]] != DATE:
        return _Reading(None, tuple(end))
    larger = _DATE_PARTS[: min(map(_DATE_PARTS.index, _date_parts(phrases, end[0])), default=0)]
    return _date(phrases, end[0], {role: given[role] for role in larger if role in given})


def _words_of(phrases: Phrases, nodes: Iterable[int]) -> Chars:
    chars = 0
    for node in nodes:
        chars |= phrases.own[node]
    return chars
