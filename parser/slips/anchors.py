"""Whether an anchor's text can give its concept."""

import re
from decimal import Decimal
from unicodedata import normalize

from camr.corpus.graph import Node, anchored_text, without_sense
from camr.corpus.text.script import in_simplified
from camr.corpus.text.strings import has_chinese
from camr.parser.text.values.numerals import read_number
from camr.parser.text.values.spelling import DIGIT, SCALE

_FIGURES = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_NUMERAL = re.compile(f"(?:\\d|{DIGIT}|{SCALE}|[.点])+")
# 每 is 1, 腊月 12, and letters may be Roman numerals.
_HOLDS_NUMBER = re.compile(f"\\d|{DIGIT}|{SCALE}|[俩仨廿卅半首头初元正冬腊每双单几数]|^[a-z]+$")
# A province's short name, or a character that writers put for another, with one that its concept has.
_STANDS_FOR = (
    "华中 沪海 申海 渝重 冀河 豫河 晋山 鲁山 皖安 闽福 赣江 鄂湖 湘湖 粤广 桂广 琼海 蜀川 黔贵 滇云 秦陕 陇甘 穗广"
    " 象像 副幅 颗棵 带戴 做作 那哪 帐账 份分 座坐 练炼 需须 唯惟 订定 的得 地得"
    " 她他 它他 俺我 咱我 您你 啥什 咋怎 似像"
)
_MARKS = {
    "-": re.compile("[不没沒无無未别別非莫勿否甭休毋弗难難免少哪何岂-]"),
    "interrogative": re.compile("[?？吗嗎呢吧啊呀么麼嘛否不没沒难難岂何啦哪呐]"),
}
# Punctuation may stand for a mood or for a join, but for nothing else.
_ON_MARKS = re.compile(
    "interrogative|expressive|imperative|and|or|mean|between|slash|multi-sentence|expansion|date-interval|say"
)


def fits_anchor(node: Node, words: tuple[str, ...]) -> bool:
    """A concept may be written out or cut short (美 for 美国, 拿 for 拿回来), so one shared character is enough."""
    text, stem = anchored_text(node.anchor, words), without_sense(node.label)
    if not text or stem in text:
        return True
    if has_chinese(stem) or node.parts:
        own, given = set(_plain(stem)), set(_plain(text))
        return bool(own & given) or any(own & set(pair) and given & set(pair) for pair in _STANDS_FOR.split())
    if _FIGURES.fullmatch(stem):
        return _fits_number(Decimal(stem), text)
    if stem in _MARKS:
        return bool(_MARKS[stem].search(text))
    return any(map(str.isalnum, text)) or bool(_ON_MARKS.fullmatch(stem)) or stem == normalize("NFKC", text)


def _plain(text: str) -> str:
    return in_simplified(normalize("NFKC", text).lower())


def _fits_number(number: Decimal, text: str) -> bool:
    """Only its figures must agree: the 三 of 三到五万 is 30000, and corpora write 5% as 5 or as 0.05."""
    value = read_number(text) if _NUMERAL.fullmatch(text) else None
    if value is None or not _FIGURES.fullmatch(value):
        return bool(_HOLDS_NUMBER.search(_plain(text)))
    return number.normalize().as_tuple().digits == Decimal(value).normalize().as_tuple().digits
