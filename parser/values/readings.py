"""Read an amount, a share, a time or an epoch as a small tree of concepts, each over its own characters."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from camr.parser.values import spelling as s
from camr.parser.values.numerals import read_ends, read_number, read_percentage
from camr.parser.values.units import CURRENCY_SIGN, DATE, MEASURE_OF, PERCENTAGE, UNIT

Spans = tuple[tuple[int, int], ...]


class Tree(NamedTuple):
    concept: str
    spans: Spans = ()
    children: tuple[tuple[str, "Tree"], ...] = ()


Reader = Callable[[re.Match[str]], Tree | None]

_DASH = "[-~～－–—]"
_NUMBER = f"(?:零下|[-−－负])?{s.NUMBER}"
_VALUE = f"(?:{s.EITHER}|(?:{s.NEIGHBOURS})(?!{s.DIGIT})|{_NUMBER}(?:{_DASH}{_NUMBER})?)"
_AMOUNT = f"(?P<amount>(?P<low>{_NUMBER})(?P<to>[至到]|{_DASH}(?= )) ?(?P<high>{_NUMBER})|{_VALUE})"
_ERA = rf"(?P<era>{s.ERA}|前(?=\d{{3,4}}年))"
_EITHER = re.compile(f"(.*?)({s.NEIGHBOURS})(.*)")
_DATE_WORD = re.compile(f"(?:[年月日号天]|{s.DAY_PERIOD}|时间|(?:周|星期|礼拜).) ?$")


def _word(found: re.Match[str], group: str) -> Tree:
    return Tree(found[group], (found.span(group),))


def _value(found: re.Match[str], group: str | int = 0, read: Callable[[str], str | None] = read_number) -> Tree | None:
    value = read(found[group])
    return Tree(value, (found.span(group),)) if value else None


def _pair(concept: str, spans: Spans, values: Sequence[str | None], places: Sequence[Spans]) -> Tree | None:
    first, second = (Tree(value or "", place) for value, place in zip(values, places, strict=True))
    return Tree(concept, spans, (("op1", first), ("op2", second))) if all(values) else None


def _over(concept: str, *children: tuple[str, Tree | None]) -> Tree | None:
    read = tuple((role, child) for role, child in children if child)
    return Tree(concept, (), read) if len(read) == len(children) else None


def _amount(found: re.Match[str]) -> Tree | None:
    if found["to"]:
        ends = read_ends(found["low"], found["high"]) or (read_number(found["low"]), read_number(found["high"]))
        return _pair("between", (found.span("to"),), ends, ((found.span("low"),), (found.span("high"),)))
    start, end = found.span("amount")
    if read_number(found["amount"]) is None and (either := _EITHER.fullmatch(found["amount"])):
        cut = start + either.start(2) + 1
        values = [read_number(either[1] + digit + either[3]) for digit in either[2]]
        return _pair("or", (), values, (((start, cut),), ((start, cut - 1), (cut, end))))
    return _value(found, "amount")


def _bare_amount(found: re.Match[str]) -> Tree | None:
    """A range whose ends have their own values needs no help, and may be none: 从 1 到 10 月."""
    amount = _amount(found)
    is_plain_range = amount and found["to"] and amount.children[0][1].concept == read_number(found["low"])
    return None if is_plain_range else amount


def _quantity(found: re.Match[str]) -> Tree | None:
    return _over(MEASURE_OF[found["unit"]], ("quant", _amount(found)), ("unit", _word(found, "unit")))


def _height(found: re.Match[str]) -> Tree | None:
    """一米六八 is 1.68 米."""
    whole, decimals = found[0].split("米")
    cut, value = found.start() + len(whole), read_number(f"{read_number(whole)}.{decimals}")
    amount = Tree(value, ((found.start(), cut), (cut + 1, found.end()))) if value else None
    return _over(MEASURE_OF["米"], ("quant", amount), ("unit", Tree("米", ((cut, cut + 1),))))


def _share(found: re.Match[str]) -> Tree | None:
    return _over(PERCENTAGE, ("value", _value(found, 0, read_percentage)))


def _clock(found: re.Match[str]) -> Tree | None:
    """After a day or a part of one, the date is begun already."""
    if _DATE_WORD.search(found.string, max(found.start() - 4, 0), found.start()):
        return _value(found)
    return _over(DATE, ("time", _value(found)))


def _time_of_day(found: re.Match[str]) -> Tree | None:
    """Anywhere else 一点 is a little, 三 点 may be three points, and 七点零五 is a decimal."""
    return _value(found, 0, lambda text: read_number(text + ("钟" if text[-1] in "点點时時" else "分")))


def _epoch(found: re.Match[str]) -> Tree | None:
    number = _amount(found)
    if number and not number.children:
        number = number._replace(spans=((found.start("amount"), found.end("part")),))
    role = {"年": "year", s.DECADE: "decade"}.get(found["part"], "century")
    others = [(role, _word(found, group)) for role, group in (("era", "era"), ("mod", "stage")) if found[group]]
    return _over(DATE, (role, number), *others)


_FORMS: list[tuple[str, Reader]] = [
    (f"{_ERA}?{_AMOUNT}(?P<part>{s.CENTURY}|{s.DECADE}|(?(era)年|(?!)))(?P<stage>{s.STAGE})?", _epoch),
    (f"[百千万萬]分之{_VALUE}|{_VALUE}(?:[%％]{_DASH}{_NUMBER})?[%％‰]", _share),
    (f"{s.CLOCK}|{s.SMALL}[点點][钟鐘整]", _clock),
    (f"(?<={s.DAY_PERIOD}){s.SMALL}[点點时時](?:[零0](?:{s.DIGIT}|\\d))?", _time_of_day),
    (s.HEIGHT, _height),
    (f"{s.MONEY}|{s.NUMBER}分之{s.NUMBER}", _value),
    (f"(?P<unit>{CURRENCY_SIGN}) ?{_AMOUNT}", _quantity),
    (f"{_AMOUNT}(?P<unit>{UNIT})", _quantity),
    (_AMOUNT, _bare_amount),
]
# The first that fits is right. A space in the text parts what may not be joined.
FORMS = [(re.compile(pattern), read) for pattern, read in _FORMS]
BEGINNING = re.compile(rf"[-−－负差前\d]|{s.DIGIT}|{s.SCALE}|[廿卅]|{CURRENCY_SIGN}|{s.ERA}")
