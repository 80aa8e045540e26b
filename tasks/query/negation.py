"""The negations of a question. A parse that ignores one answers the opposite question."""

import re
from itertools import accumulate
from typing import NamedTuple

from camr.tasks.query.chart import Words

# A word may be cut anywhere in a raw question, so these patterns read the question without its spaces.
_NEGATION = re.compile(
    r"(除[了去]?).*?([以之]?外)|[不没沒未无無非勿毋甭]|[排剔去]除|除[了去掉开]?|[以之]外|(?<=[省州市境国])外|缺[少乏]"
    r"|(?<![分特区级类性个差识派鉴辨])别(?![的名称人处墅])"
)
_NEGATING_WORDS = frozenset(("莫", "否", "外", "no", "not", "without", "except"))
_NAMES = (
    "无锡 無錫 无为 无棣 无极 无量山 无定河 未央 未名湖 大别山 不丹 不列颠 不来梅 不莱梅 不伦瑞克 那不勒斯"
    " 非洲 (?<![湖河云海济])南非 (?<![山广])[东西]非 (?<![湖河])北非 (?<![其当])中非"
)
_PLAIN_WORDS = (
    "非常(?![住驻任规用]) 无论 不论 不管 不仅 不但 不同(?=的) 不好意思 对不起 差不多 不少(?![于过]) 未来(?!过) 无线"
    " 淹没 沉没 出没 除以 除夕 是否 能否 可否 能不能 可不可以 知不知道"
)
_NO_NEGATION = re.compile("|".join([*_NAMES.split(), *_PLAIN_WORDS.split()]))
# These ask yes or no, unless the question asks something else: 哪个州有没有河流的城市.
_YES_OR_NO = re.compile("(?<![所拥具含])有没有|是不是|在不在|会不会")
_QUESTION_WORD = re.compile("哪|什么|多少|几|谁")


class Negation(NamedTuple):
    """The words that negate, and the question's words without them and with only their negating part cut out."""

    words: Words
    affirmatives: tuple[Words, Words]


def find_negations(words: Words) -> list[Negation]:
    text = "".join(words)
    owners = [number for number, word in enumerate(words) for _ in word]
    starts = [0, *accumulate(map(len, words))]
    harmless = [*_NO_NEGATION.finditer(text), *(() if _QUESTION_WORD.search(text) else _YES_OR_NO.finditer(text))]
    # A name is no name where it takes part of a neighbour, as 南非 does in 皖南 非 省会.
    exempt = {
        at
        for match in harmless
        if owners[match.start()] == owners[match.end() - 1] or set(match.span()) <= set(starts)
        for at in range(*match.span())
    }
    masked = "".join(" " if at in exempt else char for at, char in enumerate(text))
    found = _negating_characters(masked)
    for number, word in enumerate(words):
        places = set(range(starts[number], starts[number + 1]))
        if word.lower() in _NEGATING_WORDS and not any(places & other for other in (exempt, *found)):
            found.append(places)

    def negation(places: set[int]) -> Negation:
        numbers = {owners[at] for at in places}
        trimmed = (
            "".join(char for at, char in enumerate(word, start) if at not in places)
            for word, start in zip(words, starts, strict=False)
        )
        others = tuple(word for number, word in enumerate(words) if number not in numbers)
        return Negation(tuple(words[number] for number in sorted(numbers)), (others, tuple(filter(None, trimmed))))

    return [negation(places) for places in found]


def _negating_characters(text: str) -> list[set[int]]:
    """除 … 之外 is one negation in two places."""
    found: list[set[int]] = []
    start = 0
    while match := _NEGATION.search(text, start):
        parts = (1, 2) if match[1] else (0,)
        places = {at for part in parts for at in range(*match.span(part))}
        if not any(places & other for other in found):
            found.append(places)
        start = match.end(parts[0])
    return found
