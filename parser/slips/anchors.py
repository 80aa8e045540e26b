"""Whether an anchor's text can give its concept."""

import re
from decimal import Decimal
from unicodedata import normalize

from camr.corpus.graph import Node, anchored_text, without_sense
from camr.corpus.text.script import in_simplified
from camr.corpus.text.strings import has_chinese
from camr.parser.text.values.numerals import read_number
from camr.parser.text.values.spelling import DIGIT, SCALE
from camr.parser.text.values.units import MEASURE_OF

_FIGURES = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_SCALED, _BEFORE_SCALE = re.compile("[%‰成折]|分之"), re.compile(f"[到至或、%％~～—–-]|\\d|{DIGIT}|{SCALE}")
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
    "interrogative": re.compile("[?？吗嗎呢吧啊呀么麼嘛否不没沒难難岂何啦哪呐还還]"),
}
# Punctuation may stand for a mood or for a join, but for nothing else.
_ON_MARKS = re.compile(
    "interrogative|expressive|imperative|and|or|mean|between|slash|multi-sentence|expansion|say|emoticon"
    "|[a-z-]+-(?:entity|interval|quantity)"
)


def fits_anchor(node: Node, words: tuple[str, ...]) -> bool:
    text, stem = anchored_text(node.anchor, words), without_sense(node.label)
    if not text or stem in text or node.constant:
        return True
    if has_chinese(stem) or node.parts:
        return text in MEASURE_OF or _fits_text(_plain(stem), _plain(text))
    if _FIGURES.fullmatch(stem):
        first, last = node.anchor[0].word, node.anchor[-1].word
        # Part of a word, or words that stand apart, have no value by themselves: the 两 of 两三百.
        is_whole = text == "".join(words[first - 1 : last]) and "半" not in text
        return _fits_number(stem, _plain(text), "".join(words[last : last + 1]), is_whole)
    if stem in _MARKS:
        return bool(_MARKS[stem].search(text))
    return any(map(str.isalnum, text)) or bool(_ON_MARKS.fullmatch(stem)) or stem == normalize("NFKC", text)


def _plain(text: str) -> str:
    return in_simplified(normalize("NFKC", text).lower())


def _fits_text(concept: str, text: str) -> bool:
    """One of another length need only share a character: 美国 on 美, 拿 on 拿回来."""
    own, given = set(concept), set(text)
    if any(own & set(pair) - given and given & set(pair) for pair in _STANDS_FOR.split()):
        return True
    return own == given if len(concept) == len(text) == len(given) else bool(own & given)


def _fits_number(number: str, text: str, next_word: str, is_whole: bool) -> bool:
    value = read_number(text) if is_whole else None
    if value is None or not _FIGURES.fullmatch(value):
        return bool(_HOLDS_NUMBER.search(text))
    if len(value) == 2 and len(number) == 4:  # A year.
        return number.endswith(value)
    own, given = (abs(Decimal(each)) for each in (number, value))
    # The 三 of 三到五万 is 30000, and corpora write 5% as 5 or as 0.05.
    may_scale = _SCALED.search(text) or _BEFORE_SCALE.match(next_word)
    return own.normalize().as_tuple().digits == given.normalize().as_tuple().digits if may_scale else own == given
