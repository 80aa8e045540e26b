"""Read the number that a piece of Chinese text stands for."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

_NUMERAL = re.compile(
    r"(?:第|初|[百千]分之|星期|周)?"
    r"(?P<digits>[0-9零〇一二两三四五六七八九十百千万亿][0-9零〇一二两三四五六七八九十百千万亿点.]*?)"
    r"(?P<scale>[万亿]*)点?"
    r"[^0-9零〇一二两三四五六七八九十百千万亿点.]{0,2}"
)
_SCALES = {"万": 10**4, "亿": 10**8}
_LONGEST = 40


@lru_cache(maxsize=1 << 14)
def read_number(text: str) -> str | None:
    """三点二万 gives 32000, and 第三 and ３月 give 3. Text that is no number gives None."""
    plain = re.sub("[,多余]", "", unicodedata.normalize("NFKC", text)).replace("○", "零").replace("·", ".")
    match = _NUMERAL.fullmatch(plain) if len(plain) <= _LONGEST else None
    if not match:
        return None
    digits, scale = match["digits"], match["scale"]
    if digits[0] in "百千万亿":
        digits = "一" + digits
    try:
        if re.fullmatch(r"[0-9]+(\.[0-9]+)?", digits):
            value = Decimal(digits)
        else:
            import cn2an  # Slow to import, and most runs of the command line never need it.

            # cn2an reads 一亿二千万 whole, but refuses a scale after a decimal point.
            if "点" not in digits:
                digits, scale = digits + scale, ""
            value = Decimal(str(cn2an.cn2an(digits, "smart")))
    except (ValueError, LookupError, ArithmeticError):
        return None
    for unit in scale:
        value *= _SCALES[unit]
    written = format(value, "f")
    return written.rstrip("0").rstrip(".") if "." in written else written
