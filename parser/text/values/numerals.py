"""Read the value that a piece of Chinese text stands for: a number, fraction, range, sum, time or date."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Context, Decimal, localcontext
from functools import lru_cache

from camr.parser.text.values.spelling import NEIGHBOURS

_SPELLINGS = str.maketrans(
    "○〇兩萬億點時塊圆號紀壹贰叁肆伍陆柒捌玖拾佰仟·−–—〜", "零零两万亿点时块元号纪一二三四五六七八九十百千.---~", "多余"
)
_DIGITS = str.maketrans("零一二两三四五六七八九", "01223456789")
_GROUPED = re.compile(r"(?<![0-9,.])[0-9]{1,3}(?:,[0-9]{3})+(?![0-9,])")
_PART = "0-9零一二两三四五六七八九十百千万亿"
_N = f"([{_PART}][{_PART}点.]*?)"
_SMALL = "([0-9]{1,2}|[零一二两三四五六七八九十]{1,3})"
_AMOUNT = re.compile(r"([^.点]+?)(?:[.点]([0-9零一二两三四五六七八九]+))?((?<=[0-9])[十百千万亿]*|[百千]?[万亿]*)点?")
_SCALES = {"十": 10, "百": 100, "千": 1000, "万": 10**4, "亿": 10**8}
# cn2an gives these some value all the same: 二十三千, 5万10万.
_SCALES_OUT_OF_ORDER = re.compile("十[^万亿]*[十百千]|百[^万亿]*[百千]|千[^万亿]*千|万[^万亿]+万|亿.*亿")
_LONGEST = 40
_NUMERAL = "[\\d零〇○一二两兩三四五六七八九十百千万萬亿億壹贰叁肆伍陆柒捌玖拾佰仟]"
_ONLY_NUMERALS = re.compile(
    f"(?![一二三四五六七八九]+$|.*(?:千千|万万|一点一?点))(?:[-－−负]|零下)?"
    f"(?:{_NUMERAL}+(?:[%％‰]?[~～–—－-]|[,，.．:：/／点點时多余元块角毛分]|分之))*{_NUMERAL}+[%％‰]?"
    f"|.*{_NUMERAL}[元块角毛点點时][差过]?{_NUMERAL}+[角毛分秒]钟?|差.+[点點]"
    f"|(?:.+[~～–—－-])?{_NUMERAL}{{4}}年|{_NUMERAL}+(?:月份?|[日号])|{_NUMERAL}+[点點](?:半|钟|整|差?[一三]刻)"
)
_PLAIN_FIGURE = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_MINUTES = {"": 0, "钟": 0, "整": 0, "半": 30, "一刻": 15, "三刻": 45}
_CLOCK = "[0-9]{1,2}(?::[0-9]{2}){1,2}"
# Letters or a sign after a number would be lost: 5G, 15kg, 30°.
_COUNTER = f"(?:(?![{_PART}点])[\u4e00-\u9fff]){{0,2}}"


def _amount(text: str) -> Decimal:
    """Raises ValueError for text that is no number."""
    text = "一" + text if text[0] in "百千万亿" else text
    text += "千万" * bool(re.search("亿[1-9一二两三四五六七八九]$", text))  # As cn2an reads 一万五, but not 一亿五.
    if short := re.fullmatch("([0-9]+)万([1-9][0-9])", text):  # 1万85 is said for 18500.
        return Decimal(short[1]) * 10**4 + Decimal(short[2]) * 100
    found = _AMOUNT.fullmatch(text)
    if not found:
        raise ValueError(text)
    whole, decimals, scale = found.groups("")
    if not whole.isdecimal():
        if _SCALES_OUT_OF_ORDER.search(whole + scale * (not decimals)):
            raise ValueError(text)
        import cn2an  # Slow to import, and most runs of the command line never need it.

        # cn2an reads 一亿二千万 whole, but refuses a scale after a decimal point.
        whole, scale = (whole, scale) if decimals else (whole + scale, "")
        whole = str(int(cn2an.cn2an(whole, "smart")))
    value = Decimal(f"{whole}.{decimals.translate(_DIGITS)}")
    for unit in scale:
        value *= _SCALES[unit]
    return value


def _written(value: Decimal) -> str:
    return format(value.normalize(), "f")


def _whole(text: str, most: int) -> int:
    value = _amount(text)
    if value > most:
        raise ValueError(text)
    return int(value)


def _time(hour: str, minute: str, second: str = "") -> str:
    seconds = f":{_whole(second, 59):02}" if second else ""
    return f"{_whole(hour, 24)}:{_minutes(minute):02}{seconds}"


def _time_short_of(hour: str, minute: str) -> str:
    """Five to one is 12:55, on a clock of twelve hours or of twenty-four."""
    hours, minutes = divmod(60 * _whole(hour, 24) - _minutes(minute), 60)
    return f"{hours % 24 or 12}:{minutes:02}"


def _minutes(text: str) -> int:
    return _MINUTES[text] if text in _MINUTES else _whole(text, 59)


def _date(year: str, month: str, day: str) -> str:
    return f"{_whole(year, 9999)}-{_whole(month, 12):02}" + (f"-{_whole(day, 31):02}" if day else "")


def _money(yuan: str, jiao: str, fen: str) -> str:
    return _written(sum((_amount(unit) / 10**place for place, unit in enumerate((yuan, jiao, fen)) if unit), Decimal()))


def _ends(low: str, high: str) -> tuple[Decimal, Decimal]:
    """The scale of 3~5万 is that of both ends, unlike that of 5000~1万."""
    for cut in range(len(high.rstrip("百千万亿")) or 1, len(high)):
        is_larger = all(_SCALES.get(char, 0) < _SCALES[high[cut]] for char in low)
        if is_larger and _amount(low) < _amount(high[:cut]):
            return _amount(low) * _amount(high) / _amount(high[:cut]), _amount(high)
    return _amount(low), _amount(high)


def _range(low: str, mark: str, high: str) -> str | None:
    """A hyphen also stands in a score or a telephone number, which is not known to count upwards."""
    ends = _ends(low, high)
    if mark == "-" and (ends[0] >= ends[1] or any(re.match("0[0-9]|[0-9]{7}", end) for end in (low, high))):
        return None
    return "~".join(map(_written, ends))


def _figure(text: str) -> str:
    """Zeros are kept, since digits that have them to spare are a label: 0571, 零零七, version 3.10."""
    text = text.translate(_DIGITS) if re.fullmatch("零[零一二三四五六七八九]{2,}", text) else text
    return text if _PLAIN_FIGURE.fullmatch(text) else _written(_amount(text))


# The first form that fits the text gives its value.
_FORMS: list[tuple[str, Callable[..., str | None]]] = [
    (r"([0-9]{1,3}(?::[0-9]{2}){1,2})", str),
    (f"({_CLOCK})[-~]({_CLOCK})", "{}~{}".format),
    *((f"([0-9]{{4}})[{mark}]([0-9]{{1,2}})[{mark}]([0-9]{{1,2}})", _date) for mark in "-/."),
    (f"{_N}年{_SMALL}月(?:份|{_SMALL}[日号])?", _date),
    (f"(?!一[点时]$){_SMALL}[点时](钟|整|半|[一三]刻|)", _time),
    (f"{_SMALL}(?:时|点过|点(?![一二三四五六七八九]{{2}}分)){_SMALL}分(?:{_SMALL}秒)?", _time),
    (f"{_SMALL}点([0-5][0-9]|[二三四五]?十[一二三四五六七八九]?)", _time),
    (f"{_SMALL}[点时]差({_SMALL[1:-1]}|一刻)(?:分钟?)?", _time_short_of),
    (f"差({_SMALL[1:-1]}|一刻)(?:分钟?)?{_SMALL}点", lambda minute, hour: _time_short_of(hour, minute)),
    (f"{_N}[元块]零?{_SMALL}[角毛](?:{_SMALL}分?)?钱?", _money),
    (f"{_N}[元块]([0-9一二两三四五六七八九])([0-9一二三四五六七八九]?)", _money),
    (f"{_N}[元块]()零?{_SMALL}分钱?", _money),
    (f"(){_SMALL}[角毛]{_SMALL}分?钱?", _money),
    (f"第?(?:{NEIGHBOURS}){_COUNTER}", lambda: None),  # Three or four is not 34.
    (f"百分之(负?){_N}", lambda sign, share: "-" * bool(sign) + _written(_amount(share))),
    (f"{_N}分之{_N}", lambda whole, share: f"{_written(_amount(share))}/{_written(_amount(whole))}"),
    (f"{_N}‰", lambda share: f"{_written(_amount(share))}/1000"),
    (r"([0-9]+/[0-9]+)", str),
    (f"{_SMALL}成?[-~]{_SMALL}成", lambda *ends: "~".join(str(10 * _whole(end, 10)) for end in ends)),
    (f"-{_N}%?~(-?){_N}%?", lambda low, sign, high: f"-{_written(_amount(low))}~{sign}{_written(_amount(high))}"),
    (f"{_N}[%年月日]?([-~]){_N}(?:%|{_COUNTER})", _range),
    ("一?半", lambda: "0.5"),
    (
        "([1-9一二两三四五六七八九十])成([1-9一二三四五六七八九]?)",
        lambda tens, ones: str(10 * _whole(tens, 10) + _whole(ones or "0", 9)),
    ),
    (f"(?:-|负|零下){_N}(?:%|{_COUNTER})", lambda amount: "-" + _written(_amount(amount))),
    (f"(?:第(?=.*[.]))?{_N}", _figure),
    (f"(?:第|初|星期|周|[+])?{_N}(?:%|{_COUNTER})", lambda amount: _written(_amount(amount))),
]


def _plain(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text[: 2 * _LONGEST]).translate(_SPELLINGS)
    plain = plain.replace("廿", "二十").replace("卅", "三十")
    return _GROUPED.sub(lambda found: found[0].replace(",", ""), plain)


@lru_cache(maxsize=1 << 14)
def read_number(text: str) -> str | None:
    """三点二万 gives 32000, 第三 and ３月 give 3, 三分之二 gives 2/3. Text that is no number gives None."""
    plain = _plain(text)
    for pattern, value in _FORMS if len(plain) <= _LONGEST else ():
        if found := re.fullmatch(pattern, plain):
            try:
                with localcontext(Context(prec=10 * _LONGEST)):
                    return value(*found.groups(""))
            except (ValueError, LookupError, ArithmeticError):
                continue
    return None


def read_ends(low: str, high: str) -> list[str] | None:
    """The values of a range's two ends: 六 and 八万 give 60000 and 80000."""
    both = read_number(f"{low}~{high}")
    return both.split("~") if both else None


def read_percentage(text: str) -> str | None:
    """The hundredths in 12%, 3‰ or 万分之五."""
    if text.endswith("‰") and (value := read_number(text.replace("‰", "%"))):
        return "~".join(_written(Decimal(end) / 10) for end in value.split("~"))
    share, _, whole = (read_number(text) or "").partition("/")
    return _written(Decimal(share) * 100 / Decimal(whole)) if whole else share or None


@lru_cache(maxsize=1 << 14)
def is_only_a_number(text: str) -> bool:
    """Whether text can only mean a value, as 35.5, 15万 and 三分之二, but not 千万."""
    is_word = len(text) < 3 and (text[:1] in "百千万亿" or len(text) == 1 or text in ("一日", "一号", "十一"))
    return not is_word and _ONLY_NUMERALS.fullmatch(text) is not None and read_number(text) is not None
