"""Foreign names, which Chinese spells by their sound, with a dot between the parts."""

import re

from camr.corpus.text.strings import HAN

DOTS = "·•・･‧∙⋅"
_SOUND = (
    "[阿埃艾爱安奥巴贝比波伯布达德迪蒂多尔法菲夫弗福格哈赫基吉加杰卡凯科克库拉莱兰勒雷里利林卢鲁伦罗洛马玛曼梅蒙米密摩莫姆纳娜奈内尼诺帕佩皮普齐奇乔切萨塞桑森沙施什斯思苏索塔泰坦特提图托陀妥瓦娃威韦维温沃乌西希谢辛雅亚耶伊宜扎泽兹"
    "丽莉丝翰逊彼汉汤史詹恩茨顿丹莎妮琳琼芬蕾肯霍爾馬瑪羅亞麗約遜倫蘭魯維韋納諾薩喬凱萊貝達奧愛盧漢湯頓絲]"
)
_PART = f"(?:{HAN}|[A-Za-z])"
_ENDS_FOREIGN = f"(?:(?<={_SOUND})|(?<={_SOUND}{HAN})|(?<=[A-Za-z]))"
_BEGINS_FOREIGN = f"(?:{HAN}?{_SOUND}|[A-Za-z])"
_SOUNDS = re.compile(_SOUND)


def dot_pattern(space: str) -> str:
    """The dot inside a name. A middle dot also parts the words of a slogan, and a full stop ends a sentence."""
    middle, stop = f"{space}[{DOTS}]{space}", f"{space}[.．]{space}"
    return (
        f"(?<={_PART})(?:{_ENDS_FOREIGN}{middle}(?={_PART})|{middle}(?={_BEGINS_FOREIGN})"
        f"|(?<={_SOUND}{{2}}){stop}(?={_BEGINS_FOREIGN})|(?<={_SOUND}){stop}(?={_SOUND}{{2}}|{_SOUND}{HAN}{_SOUND})"
        f"|{stop}(?=[A-Za-z][.．]{_SOUND})(?<=[A-Za-z].)|(?<=[.．][A-Za-z]){stop}(?={_SOUND}))"  # J.K.罗琳
    )


def is_foreign(text: str) -> bool:
    return 2 * (len(_SOUNDS.findall(text)) + text.count("·")) >= len(text)
