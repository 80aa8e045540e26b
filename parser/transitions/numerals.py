"""Read the value that a piece of Chinese text stands for: a number, fraction, range, sum, time or date."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Context, Decimal, localcontext
from functools import lru_cache

_SPELLINGS = str.maketrans(
    "○〇兩萬億點時塊圆號壹贰叁肆伍陆柒捌玖拾佰仟·−〜", "零零两万亿点时块元号一二三四五六七八九十百千.-~", "多余"
)
_DIGITS = str.maketrans("零一二两三四五六七八九", "01223456789")
_GROUPED = re.compile(r"(?<![0-9,.])[0-9]{1,3}(?:,[0-9]{3})+(?![0-9,])")
_PART = "0-9零一二两三四五六七八九十百千万亿"
_N = f"([{_PART}][{_PART}点.]*?)"
_SMALL = "([0-9]{1,2}|[零一二两三四五六七八九十]{1,3})"
_AMOUNT = re.compile(r"([^.点]+?)(?:[.点]([0-9零一二两三四五六七八九]+))?((?<=[0-9])[十百千万亿]*|[百千]?[万亿]*)点?")
_SCALES = {"十": 10, "百": 100, "千": 1000, "万": 10**4, "亿": 10**8}
_LONGEST = 40
_NUMERAL = "[\\d零〇○一二两兩三四五六七八九十百千万萬亿億壹贰叁肆伍陆柒捌玖拾佰仟]"
_ONLY_NUMERALS = re.compile(
    f"(?![一二三四五六七八九]+$|.*(?:千千|万万|一点一?点))[-－]?(?:{_NUMERAL}+(?:[,，.．:：~～/／点點时多余元块角毛分－-]|分之))*{_NUMERAL}+[%％]?"
    f"|.*{_NUMERAL}[元块角毛点點时]{_NUMERAL}+[角毛分]"
    f"|{_NUMERAL}{{4}}年|{_NUMERAL}+(?:月份?|[日号])|{_NUMERAL}+[点點](?:半|钟|[一三]刻)"
)


def _amount(text: str) -> Decimal:
    """Raises ValueError for text that is no number."""
    text = "一" + text if text[0] in "百千万亿" else text
    text += "千万" * bool(re.search("亿[一二两三四五六七八九]$", text))  # As cn2an reads 一万五, but not 一亿五.
    found = _AMOUNT.fullmatch(text)
    if not found:
        raise ValueError(text)
    whole, decimals, scale = found.groups("")
    if not whole.isdecimal():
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
    minutes = {"钟": 0, "半": 30, "一刻": 15, "三刻": 45}.get(minute)
    seconds = f":{_whole(second, 59):02}" if second else ""
    return f"{_whole(hour, 24)}:{_whole(minute, 59) if minutes is None else minutes:02}{seconds}"


def _date(year: str, month: str, day: str) -> str:
    return f"{_whole(year, 9999)}-{_whole(month, 12):02}" + (f"-{_whole(day, 31):02}" if day else "")


def _money(yuan: str, jiao: str, fen: str) -> str:
    return _written(sum((_amount(unit) / 10**place for place, unit in enumerate((yuan, jiao, fen)) if unit), Decimal()))


def _range(low: str, high: str) -> str:
    """The scale of 3~5万 is that of both ends."""
    scale = (
        high[len(high.rstrip("百千万亿")) :]
        if low[-1] not in _SCALES and _amount(low) < _amount(high.rstrip("百千万亿"))
        else ""
    )
    return f"{_written(_amount(low + scale))}~{_written(_amount(high))}"


# The first form that fits the text gives its value.
_FORMS: list[tuple[str, Callable[..., str | None]]] = [
    (r"([0-9]{1,3}(?::[0-9]{2}){1,2})", str),
    (r"([0-9]{4})[-/]([0-9]{1,2})[-/]([0-9]{1,2})", _date),
    (f"{_N}年{_SMALL}月(?:份|{_SMALL}[日号])?", _date),
    (f"{_SMALL}[点时](钟|半|[一三]刻)", _time),
    (f"{_SMALL}(?:时|点(?![一二三四五六七八九]{{1,2}}分)){_SMALL}分(?:{_SMALL}秒)?", _time),
    (f"{_N}[元块]零?{_SMALL}[角毛](?:{_SMALL}分?)?钱?", _money),
    (f"{_N}[元块]([1-9一二两三四五六七八九])()", _money),
    (f"{_N}[元块]()零?{_SMALL}分钱?", _money),
    (f"(){_SMALL}[角毛]{_SMALL}分?钱?", _money),
    ("一两|两三|二三|三四|四五|五六|六七|七八|八九", lambda: None),  # Three or four is not 34.
    (f"百分之(负?){_N}", lambda sign, share: "-" * bool(sign) + _written(_amount(share))),
    (f"{_N}分之{_N}", lambda whole, share: f"{_written(_amount(share))}/{_written(_amount(whole))}"),
    (r"([0-9]+/[0-9]+)", str),
    (f"{_N}%?~{_N}%?", _range),
    ("一?半", lambda: "0.5"),
    (
        "([1-9一二两三四五六七八九十])成([1-9一二三四五六七八九]?)",
        lambda tens, ones: str(10 * _whole(tens, 10) + _whole(ones or "0", 9)),
    ),
    (f"(?:-|负|零下){_N}[^{_PART}点.]{{0,2}}", lambda amount: "-" + _written(_amount(amount))),
    (f"(?:第|初|星期|周|[¥$€£])?{_N}[^{_PART}点.]{{0,2}}", lambda amount: _written(_amount(amount))),
]


@lru_cache(maxsize=1 << 14)
def read_number(text: str) -> str | None:
    """三点二万 gives 32000, 第三 and ３月 give 3, 三分之二 gives 2/3. Text that is no number gives None."""
    plain = unicodedata.normalize("NFKC", text[: 2 * _LONGEST]).translate(_SPELLINGS)
    plain = plain.replace("廿", "二十").replace("卅", "三十")
    plain = _GROUPED.sub(lambda found: found[0].replace(",", ""), plain)
    for pattern, value in _FORMS if len(plain) <= _LONGEST else ():
        if found := re.fullmatch(pattern, plain):
            try:
                with localcontext(Context(prec=10 * _LONGEST)):
                    return value(*found.groups(""))
            except (ValueError, LookupError, ArithmeticError):
                continue
    return None


@lru_cache(maxsize=1 << 14)
def is_only_a_number(text: str) -> bool:
    """Whether text can only mean a value, as 35.5, 15万 and 三分之二, but not 千万."""
    is_word = len(text) < 3 and (text[:1] in "百千万亿" or len(text) == 1 or text in ("一日", "一号", "十一"))
    return not is_word and _ONLY_NUMERALS.fullmatch(text) is not None and read_number(text) is not None
