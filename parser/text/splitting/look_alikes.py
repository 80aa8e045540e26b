"""Radicals and compatibility ideographs, which text copied from a PDF has for the characters that they look like."""

import unicodedata
from itertools import accumulate, pairwise

from camr.corpus.graph import Graph
from camr.parser.text.splitting.respelling import respelt

# The radicals supplement has no decompositions, and that of a few Kangxi radicals is a form no longer in use.
_PAIRS = (
    "⺎兀 ⺒巳 ⺓幺 ⺛旡 ⺝月 ⺟母 ⺠民 ⺫罒 ⻁虎 ⻄西 ⻅见 ⻆角 ⻉贝 ⻋车 ⻑長 ⻓长 ⻔门 ⻗雨 ⻘青"
    " ⻙韦 ⻚页 ⻛风 ⻜飞 ⻝食 ⻢马 ⻣骨 ⻤鬼 ⻥鱼 ⻦鸟 ⻧卤 ⻨麦 ⻩黄 ⻪黾 ⻫斉 ⻬齐 ⻭歯 ⻮齿"
    " ⻯竜 ⻰龙 ⻱龜 ⻲亀 ⻳龟 ⼾户 ⾭青"
)
_BLOCKS = range(0x2F00, 0x2FD6), range(0x3192, 0x31A0), range(0xF900, 0xFADA), range(0x2F800, 0x2FA1E)
_USUAL = {code: unicodedata.normalize("NFKC", chr(code)) for block in _BLOCKS for code in block}
_USUAL |= {ord(look_alike): usual for look_alike, usual in map(tuple, _PAIRS.split())}


def with_usual_characters(words: tuple[str, ...]) -> tuple[str, ...]:
    """One for one, so that anchors hold for both."""
    return tuple(word.translate(_USUAL) for word in words)


def as_written(graph: Graph, text: str) -> Graph:
    """The graph over the characters of `text`, which has no spaces."""
    words = tuple(text[start:end] for start, end in pairwise(accumulate(map(len, graph.words), initial=0)))
    return respelt(graph, words, range(1, len(words) + 1))
