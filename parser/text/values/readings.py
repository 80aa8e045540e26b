"""Read an amount, a share, a time or an epoch as a small tree of concepts, each over its own characters."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from camr.corpus.graph import DATE, INTERVAL, PERCENTAGE
from camr.corpus.text.patterns import lazy_pattern
from camr.parser.text.values import spelling as s
from camr.parser.text.values.numerals import read_ends, read_number, read_percentage
from camr.parser.text.values.units import CURRENCY_SIGN, DURATION, MEASURE_OF, UNIT

Spans = tuple[tuple[int, int], ...]


class Tree(NamedTuple):
    concept: str
    spans: Spans = ()
    children: tuple[tuple[str, "Tree"], ...] = ()


class Form(NamedTuple):
    cue: str  # Some of any text that fits. Most text has none, and is spared the pattern, which is slow to compile.
    pattern: str
    read: Callable[[re.Match[str]], Tree | None]
    overrules: bool = False  # Whether the same text, met in training, may have meant something else.
    only_if_parted: bool = False  # Whether it is left to the model unless its first figures are a word by themselves.


_NUMBER = f"(?:零下|[-−－负])?{s.NUMBER}"
_EITHER = f"{s.EITHER}|(?:{s.NEIGHBOURS})(?:成|(?<=分之..)|(?={s.COUNTED}|{UNIT}|[元块秒倍点]))"
_VALUE = f"(?:{_EITHER}|{_NUMBER}(?:{s.DASH}{_NUMBER}|[多余])?)"
_RANGE = f"(?P<low>{_NUMBER})(?P<to>[至到]|{s.DASH}(?= )) ?(?P<high>{_NUMBER}(?:成(?![人员年本品绩]))?)"
_AMOUNT = f"(?P<amount>{_RANGE}|{_VALUE})"
_ERA = rf"(?P<era>{s.ERA}|前(?=\d{{3,4}}(?<![05]0)年))"  # 前100年 may be the first hundred years.
_YEAR = rf"(?:\d{{3,4}}|{s.DIGIT}{{4}})年"
_HOUR = f"(?:{s.CLOCK}|{s.SMALL}[点點][钟鐘整]?)"
_DATE = f"{_YEAR}(?:{s.MONTH}(?:{s.DAY})?)?|{s.MONTH}(?:{s.DAY})?|{s.DAY}(?<=日)|{_HOUR}"
_DATE_PART = lazy_pattern(f"(?P<year>{_YEAR})|(?P<month>{s.MONTH})|(?P<day>{s.DAY})|(?P<time>{_HOUR})")
_NEIGHBOURS = re.compile(f"(.*?)({s.NEIGHBOURS})(.*)")
_DATE_WORD = re.compile(f"(?:[年月日号天]|{s.DAY_PERIOD}|时间|(?:周|星期|礼拜).) ?$")
_SCORE_WORD = re.compile("比[分例率数]|之比|[胜负赢输败]|[战打扳追]平|领先|落后|成绩|用时|[局盘章节屏幅]|福音")
_COUNTED_TIMES = {"月": DURATION, "年": DURATION, "周": DURATION, "星期": DURATION, "钟头": DURATION}
_ANY_UNIT = f"(?P<unit>{UNIT}|{'|'.join(_COUNTED_TIMES)})"
# Words that are units only in some forms.
_MEASURE_OF = MEASURE_OF | _COUNTED_TIMES | {"秒": DURATION, "度": MEASURE_OF["℃"]}
_TO_HIGH = f"(?P<to>{s.DASH}) ?"
_NOT_A_BIT = r"一[点點](?:[儿点點不没]|\w{0,4}[也都][不没])"  # 晚上一点也不冷


def _word(found: re.Match[str], group: str) -> Tree:
    return Tree(found[group], (found.span(group),))


def _value(found: re.Match[str], group: str | int = 0, read: Callable[[str], str | None] = read_number) -> Tree | None:
    value = read(found[group].replace(" ", ""))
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
    text, (start, end) = found["amount"], found.span("amount")
    if (value := read_number(text)) is None and (either := _NEIGHBOURS.fullmatch(text)):
        cut = start + either.start(2) + 1
        values = [read_number(either[1] + digit + either[3]) for digit in either[2]]
        return _pair("or", (), values, (((start, cut),), ((start, cut - 1), (cut, end))))
    if value and (more := re.search("[多余]", text)):
        cut = start + more.start()
        return Tree(more[0], ((cut, cut + 1),), (("op1", Tree(value, ((start, cut), (cut + 1, end)))),))
    return _value(found, "amount")


def _bare_amount(found: re.Match[str]) -> Tree | None:
    """A range whose ends have their own values needs no help, and may be none: 从 1 到 10 月."""
    amount = _amount(found)
    is_plain_range = amount and found["to"] and amount.children[0][1].concept == read_number(found["low"])
    return None if is_plain_range else amount


def _as_range(text: str) -> str:
    """Before a unit, a hyphen makes a range even if it counts down."""
    return re.sub(f"(?<=[^-]){s.DASH}", "~", text, count=1)


def _measured(found: re.Match[str], amount: Tree | None) -> Tree | None:
    classifier = [("cunit", _word(found, "classifier"))] if found.groupdict().get("classifier") else []
    return _over(_MEASURE_OF[found["unit"]], ("quant", amount), *classifier, ("unit", _word(found, "unit")))


def _quantity(found: re.Match[str]) -> Tree | None:
    return _measured(found, _amount(found) or _value(found, "amount", lambda text: read_number(_as_range(text))))


def _one_unit(found: re.Match[str]) -> Tree | None:
    return _measured(found, _value(found, "whole"))


def _with_decimals(found: re.Match[str]) -> Tree | None:
    """一米六八 is 1.68 米, and 两年半 is 2.5 年."""
    value = read_number(f"{read_number(found['whole'])}.{found['rest'].replace('半', '5')}")
    return _measured(found, Tree(value, (found.span("whole"), found.span("rest"))) if value else None)


def _share(found: re.Match[str]) -> Tree | None:
    return _over(PERCENTAGE, ("value", _value(found, 0, lambda text: read_percentage(_as_range(text)))))


def _shares(found: re.Match[str]) -> Tree | None:
    amount = _amount(found)
    return _over(PERCENTAGE, ("value", amount)) if amount and amount.children else None


def _clock(found: re.Match[str]) -> Tree | None:
    """After a day or a part of one, the date is begun already."""
    if _DATE_WORD.search(found.string, max(found.start() - 4, 0), found.start()):
        return _value(found)
    return _over(DATE, ("time", _value(found)))


def _clock_in_figures(found: re.Match[str]) -> Tree | None:
    """21:19 may be a score."""
    return None if _SCORE_WORD.search(found.string, max(found.start() - 12, 0), found.end() + 12) else _clock(found)


def _time_of_day(found: re.Match[str]) -> Tree | None:
    """Anywhere else 一点 is a little, 三 点 may be three points, and 七点零五 is a decimal."""
    return _value(found, 0, lambda text: read_number(text + ("钟" if text[-1] in "点點时時" else "分")))


def _epoch(found: re.Match[str]) -> Tree | None:
    number = Tree("1") if found["amount"] is None else _amount(found)
    if number and not number.children:
        number = number._replace(spans=((found.start("number"), found.end("part")),))
    role = {"年": "year", s.DECADE: "decade"}.get(found["part"], "century")
    century = [("century", _value(found, "century"))] if found["century"] else []
    others = [(role, _word(found, group)) for role, group in (("era", "era"), ("mod", "stage")) if found[group]]
    return _over(DATE, *century, (role, number), *others)


def _date(found: re.Match[str], group: str | int = 0) -> Tree | None:
    parts = _DATE_PART.finditer(found.string, *found.span(group))
    return _over(DATE, *((str(part.lastgroup), _value(part)) for part in parts))


def _interval(found: re.Match[str]) -> Tree | None:
    interval = _over(INTERVAL, ("op1", _date(found, "low")), ("op2", _date(found, "high")))
    return interval._replace(spans=(found.span("to"),)) if interval and found["to"] else interval


# The first that fits is right.
_FORMS = [
    Form(
        "[年月日点點时時].*[-~～－–—至到]", f"(?P<low>{_DATE})(?:(?P<to>[至到])|{s.DASH} ?)(?P<high>{_DATE})", _interval
    ),
    Form(
        f"{s.CENTURY}|{s.DECADE}|^(?:{s.ERA}|前)",
        f"{_ERA}?(?P<century>{s.SMALL}{s.CENTURY}(?=.{{2,3}}{s.DECADE}))?(?P<number>元|{_AMOUNT})"
        f"(?P<part>{s.CENTURY}|{s.DECADE}|(?(era)年|(?!)))(?P<stage>{s.STAGE})?",
        _epoch,
    ),
    Form(
        r"^\d+[年月]",
        rf"(?=(?:1[5-9]|20)(?!00)\d\d年(?!代)|\d{{4}}年{s.MONTH}|{s.MONTH}{s.DAY})(?:{_DATE})",
        _date,
        overrules=True,
        only_if_parted=True,
    ),
    Form("‰|[千万萬]分之", f"[千万萬]分之{_NUMBER}|{_NUMBER}(?:‰?{s.DASH}{_NUMBER})?‰", _share, overrules=True),
    Form("[至到 ].+[%％]", f"(?P<amount>{_RANGE})[%％]", _shares),
    Form("^百分之", f"百分之{_AMOUNT}", _shares, overrules=True),
    Form("[%％]|百分之", f"百分之{_NUMBER}|{_NUMBER}(?:[%％]?{s.DASH}{_NUMBER})?[%％]", _share),
    Form("[点點时時]", f"{s.CLOCK}|{s.SMALL}[点點][钟鐘整]", _clock),
    Form("[:：]", f"{s.CLOCK_FIGURES}(?:{s.DASH} ?{s.CLOCK_FIGURES})?", _clock_in_figures),
    Form(
        "[点點时時]",
        rf"(?<={s.DAY_PERIOD})(?!{_NOT_A_BIT}){s.SMALL}[点點时時](?:[零0](?:{s.DIGIT}|\d))?",
        _time_of_day,
        overrules=True,
    ),
    Form("^[一1]", f"(?={s.PER})(?P<whole>.)(?P<classifier>个)?{_ANY_UNIT}", _one_unit, overrules=True),
    Form(
        "^.{1,3}[米秒度]",
        f"(?P<whole>{s.BEFORE_DECIMALS})(?P<unit>.)(?P<rest>{s.DECIMALS})",
        _with_decimals,
        overrules=True,
    ),
    Form("个半", f"(?P<whole>{s.SMALL})(?P<classifier>个)(?P<rest>半){_ANY_UNIT}", _with_decimals, overrules=True),
    Form("半", f"(?P<whole>{s.SMALL}){_ANY_UNIT}(?P<rest>半)", _with_decimals, overrules=True),
    Form("[元块塊圆角毛]|分之", f"{s.MONEY}|(?!百分){s.FRACTION}", _value),
    # The unit stands at both ends: 3天-5天, $10-$20.
    Form(
        s.DASH,
        f"(?P<amount>(?P<low>{_NUMBER})(?P<unit>{UNIT}){_TO_HIGH}(?P<high>{_NUMBER}))(?P=unit)",
        _quantity,
        overrules=True,
    ),
    Form(
        s.DASH,
        f"(?P<unit>{CURRENCY_SIGN})(?P<amount>(?P<low>{_NUMBER}){_TO_HIGH}(?P=unit)(?P<high>{_NUMBER}))",
        _quantity,
        overrules=True,
    ),
    Form(
        s.DASH,
        f"(?P<amount>(?P<low>{_NUMBER})(?P<counted>{s.COUNTED}|[元块秒倍]){_TO_HIGH}(?P<high>{_NUMBER}))(?=(?P=counted))",
        _amount,
    ),
    Form(f"^{CURRENCY_SIGN}", f"(?P<unit>{CURRENCY_SIGN}) ?{_AMOUNT}", _quantity),
    Form("", f"{_AMOUNT}(?P<unit>{UNIT})", _quantity),
    Form("", _AMOUNT, _bare_amount),
]
_CUE_REACH = 40
_PATTERNS = [(form, lazy_pattern(form.cue), lazy_pattern(form.pattern)) for form in _FORMS]
BEGINNING = re.compile(rf"[-−－负差前\d廿卅]|{s.DIGIT}|{s.SCALE}|{CURRENCY_SIGN}|{s.ERA}")


def readings(text: str, start: int) -> Iterator[tuple[Form, re.Match[str]]]:
    """The forms that fit the text from `start` on, best first. A space in it parts what may not be joined."""
    near = text[start : start + _CUE_REACH]
    for form, cue, pattern in _PATTERNS:
        if cue.search(near) and (found := pattern.match(text, start)):
            yield form, found
