"""Show a model a sentence as its training text would have it, and give the graph back over the user's own words.

A model that has never seen an emoji or an ellipsis takes it for a word, and often for the root.
"""

import re
from collections.abc import Container, Iterator, Sequence
from itertools import accumulate, chain, cycle, pairwise
from typing import NamedTuple

from camr.corpus.graph import Graph
from camr.corpus.text.script import simplified
from camr.parser.text.splitting.graphemes import clusters
from camr.parser.text.splitting.names import DOTS
from camr.parser.text.splitting.respelling import respelt
from camr.parser.text.splitting.tokens import token_spans
from camr.parser.text.values.units import MEASURE_OF

_FAMILIES = "“「『‘〝 ”」』’〞 （(【〖〔[［ ）)】〗〕]］ 《〈 》〉 ，,﹐ 、､ 。｡ ；; ：: ？? ！!"
_ALIKE = {mark: family[0] for family in _FAMILIES.split() for mark in family[1:]}
# Marks with no meaning for a graph. Those with one, such as $, + and ℃, are left to the model.
_ORNAMENT = r"[…⋯~～〜•‧※#＃@＠*＊^_|｜`\u2190-\u21ff\u2500-\u27bf]"
_MARK = re.compile(
    rf'(?!(?<=[CF])#)({_ORNAMENT}|[{re.escape("".join(_ALIKE))}])\1*|["＂]|[.．]{{2,}}|(?<![!-~０-９])[.．]$'
)
_LATIN = re.compile("[A-Za-z]+")
_USUAL_DOTS = str.maketrans(dict.fromkeys(DOTS, "·"))
_PAUSE, _QUOTE = "\n", '"'  # Stand-ins that depend on their neighbours.


class _Stretch(NamedTuple):
    """Some of the user's text. With a stand-in, it is one word."""

    text: str
    stand_in: str = ""


class Normalized:
    """`runs` is what to parse. `known` holds the characters of the training text, which need no such help.

    `whole` has the places of the runs that keep all their characters.
    """

    def __init__(self, runs: Sequence[str], is_raw: bool, known: Container[str], whole: Container[int] = ()) -> None:
        stretches = [
            each
            for place, (before, run, after) in enumerate(zip(("", *runs), runs, (*runs[1:], ""), strict=False))
            for each in (
                [_Stretch(run)]
                if place in whole or _is_range_mark(before, run, after)
                else _stretches(run, is_raw, known)
            )
        ]
        if all(stand_in == _PAUSE for _, stand_in in stretches):  # A graph needs a node.
            stretches = [_Stretch(run) for run in runs]
        self._stretches = stretches
        self._shown = _with_pauses(simplified(list(_shown(stretches, known)), known))
        self.runs = tuple(filter(None, self._shown))

    def moved(self) -> dict[int, int]:
        """For each gap between stretches in the user's runs joined, that in `runs` joined."""
        own = accumulate((len(text) for text, _ in self._stretches), initial=0)
        return dict(zip(own, accumulate(map(len, self._shown), initial=0), strict=True))

    def restore(self, graph: Graph) -> Graph:
        return respelt(graph, *self._own_words(graph.words))

    def _own_words(self, parsed: Sequence[str]) -> tuple[tuple[str, ...], list[int]]:
        """The user's words, and the number there of each that was parsed."""
        words: list[str] = []
        numbers: list[int] = []
        for (text, stand_in), shown in zip(self._stretches, self._shown, strict=True):
            while text:
                size = len(text) if stand_in else len(parsed[len(numbers)])
                words.append(text[:size])
                numbers += [len(words)] * bool(shown)
                text = text[size:]
        return tuple(words), numbers


def _is_known(text: str, known: Container[str]) -> bool:
    """Decimals teach nothing of a dot as a mark."""
    return all(char in known and char not in ".．" for char in text)


def _is_range_mark(before: str, run: str, after: str) -> bool:
    """Anywhere else a tilde is an ornament."""
    return run in "~～" and before[-1:].isdecimal() and after[:1].isdecimal()


def _stretches(run: str, is_raw: bool, known: Container[str]) -> list[_Stretch]:
    """The run cut round what needs a stand-in. A word that was given stays whole."""
    if _is_known(run, known):
        return [_Stretch(run)]
    graphemes, tokens = list(clusters(run)), token_spans(run)
    found = {(start, end): _PAUSE for start, end, is_emoji in graphemes if is_emoji}
    taken = {place for start, end, _ in graphemes for place in range(start, end)}
    for start, end, is_address in tokens:
        if is_address and taken.isdisjoint(range(start, end)):
            found[start, end] = "email" if "@" in run[start:end] and "/" not in run[start:end] else "url"
        taken.update(range(start, end))
    for mark in _MARK.finditer(run):
        if taken.isdisjoint(range(*mark.span())):
            found[mark.span()] = _QUOTE if mark[0] in '"＂' else _ALIKE.get(mark[0][0], _PAUSE)
    found = {span: text for span, text in found.items() if not _is_known(run[slice(*span)], known)}
    spans = list(pairwise(sorted({0, len(run), *chain(*found)})))
    if not is_raw:
        return [_Stretch(run, found[spans[0]] if set(spans) == set(found) else "")]
    return [_Stretch(run[slice(*span)], found.get(span, "")) for span in spans]


def _shown(stretches: Sequence[_Stretch], known: Container[str]) -> Iterator[str]:
    def lowered(word: re.Match[str]) -> str:
        """Chinese BERT has no token with a capital letter. But 3M must not become three metres."""
        follows_figure = word.string[: word.start()][-1:].isdecimal() or word[0] == word.string
        is_no_unit = follows_figure and word[0] not in MEASURE_OF and word[0].lower() in MEASURE_OF
        return word[0] if is_no_unit or _is_known(word[0], known) else word[0].lower()

    quotes = cycle("“”")
    for text, stand_in in stretches:
        yield next(quotes) if stand_in == _QUOTE else stand_in or _LATIN.sub(lowered, text).translate(_USUAL_DOTS)


def _with_pauses(texts: Sequence[str]) -> list[str]:
    """An ornament does the work of a comma or a full stop where there is none, and is otherwise hidden."""
    shown = list(texts)
    solid = [place for place, text in enumerate(texts) if text != _PAUSE]
    for before, after in pairwise([*solid, len(texts)]):
        if after > before + 1 and texts[before][-1].isalnum():
            if after == len(texts):
                shown[before + 1] = "。"
            elif texts[after][0].isalnum():
                shown[before + 1] = "，"
    return ["" if text == _PAUSE else text for text in shown]
