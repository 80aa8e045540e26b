"""The stretches of raw text that are never cut, and the marks that always stand alone."""

import re
from collections.abc import Collection, Container, Iterator, Sequence
from itertools import accumulate, pairwise

from camr.corpus.text.patterns import lazy_pattern
from camr.corpus.text.strings import HAN, has_chinese
from camr.parser.text.splitting.dates import date_cuts
from camr.parser.text.splitting.graphemes import clusters
from camr.parser.text.splitting.names import dot_pattern
from camr.parser.text.values.spelling import (
    ARABIC,
    BEFORE_DECIMALS,
    CENTURY,
    CLOCK,
    COUNTED,
    DASH,
    DECADE,
    DECIMALS,
    EITHER,
    ERA,
    FRACTION,
    HAN_DECIMAL,
    HAN_NUMBER,
    MONEY,
    NUMBER,
    PER,
    STAGE,
    SURE_END,
)
from camr.parser.text.values.units import CURRENCY_SIGN, SYMBOL

_LETTER = r"[^\W\u2e80-\U0003ffff_]|[０-９Ａ-Ｚａ-ｚ]"
_ADDRESS_END = r"[\w/=#%&+~@$*-]|\([!-'*-~]{0,200}\)|\[\w{0,60}\]"
_UNIT = rf"{SYMBOL}(?!(?<=\w)(?:{_LETTER}))"
_MINUS = r"(?<![!-~０-９年月日号点时分%％℃])[-−－](?=\d)"
_KINDS = {
    "address": rf"(?a:(?i:(?:https?|ftp)://|www\.)(?:[.,;:!?']*+(?:{_ADDRESS_END}))++"
    r"|ｈｔｔｐｓ?：／／(?:[．：？]*+[０-９Ａ-Ｚａ-ｚ／＝＃％＆＿－])++"
    rf"|\w[\w.+-]{{0,64}}@[\w-]++(?:\.[\w-]++)++"
    rf"|(?:[\w-]{{1,63}}\.){{1,9}}(?:com|org|net|edu|gov|cn|io)\b(?::\d++)?(?:/(?:[.,;:!?']*+(?:{_ADDRESS_END}))*+)?)",
    "figures": r"\d{4}(?P<mark>[-/－／])\d{1,2}(?:(?P=mark)\d{1,2})?(?!\.?\d|[-－]\d)"
    r"|\d{1,2}[-/－／]\d{1,2}[-/－／]\d{2,4}(?!\d)"
    rf"|\d{{1,3}}(?:[:：]\d\d){{1,2}}(?:\.\d++)?(?:{DASH}\d{{1,2}}(?:[:：]\d\d){{1,2}})?(?!\d)"
    rf"|\d{{1,3}}[:：∶]\d++(?:\.\d++)?+(?![.．]\d|{COUNTED}|[%％元万亿])",
    # The hyphen of an aircraft or an isotope is no minus sign: 歼-20, 碳-14.
    "designation": rf"(?<![江紫复航货客海水空])[歼轰运苏碳铀钴铯碘氦钚锶][-－]\d{{1,3}}+[A-Za-z]?(?![.%％]|{_UNIT})",
    "era": f"{ERA}(?=元年|{NUMBER}(?:[-~～－–—至到]{NUMBER})?(?:[多余]?年|{CENTURY}))",
    "period": f"(?:{EITHER}|{NUMBER})(?:{CENTURY}|(?<=[0０零〇○十]){DECADE}(?![表理替言价购]))",
    "stage": f"(?:(?<={CENTURY})|(?<={DECADE})){STAGE}(?![步中级日代])",
    "unit": rf"(?<=[\d万亿千]){_UNIT}|{CURRENCY_SIGN}(?=\d)",
    "amount": rf"{FRACTION}|(?:{MONEY}|{BEFORE_DECIMALS}.{DECIMALS}){SURE_END}|{CLOCK}|{EITHER}"
    rf"|(?:{_MINUS})?{ARABIC}[%％‰]?(?:(?:[~～][-−－]|{DASH}|[/／]){ARABIC}[%％‰]?)*+(?:(?!{_LETTER})|(?={_UNIT}))",
    "numeral": f"{HAN_DECIMAL}|{HAN_NUMBER}",
    "dot": dot_pattern(""),
    "latin": rf"(?:{_LETTER})++(?:(?:[-'’&_]|(?<=\d)[.．,:](?=\d))(?:{_LETTER})++)*+",
}
_BETWEEN_LIKE_UNITS = re.compile(rf"[\d万亿]({HAN}{{1,4}}){DASH}(?={ARABIC}\1)")  # No minus sign either: 3天-5天.
_PER = re.compile(PER)
_TOKEN = lazy_pattern("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items()))
# What the Chinese Treebank writes as one word with a number. The model decides there.
_PREFIXES, _SUFFIXES = "第初周期数几上近", "年月日号點点时時分秒多余几来成"
_WIDE = str.maketrans(",:;()?!", "，：；（）？！")
_ALONE = frozenset(',:;()[]{}"，：；（）【】“”《》「」、。')
_REPEATED = frozenset("?!？！")


def widened(runs: Sequence[str]) -> tuple[str, ...]:
    """Chinese text with its half-width marks as the full-width ones that models are trained on."""
    if not any(map(has_chinese, runs)):
        return tuple(runs)
    return tuple("".join(_widened_pieces(run)) for run in runs)


def _widened_pieces(run: str) -> Iterator[str]:
    end = 0
    for token in _TOKEN.finditer(run) if run.translate(_WIDE) != run else ():
        yield run[end : token.start()].translate(_WIDE) + token[0]
        end = token.end()
    yield run[end:].translate(_WIDE)


def token_spans(run: str) -> list[tuple[int, int, bool]]:
    """The start and end of each stretch that is never cut, and whether it is a web or mail address."""
    return [(*token.span(), token.lastgroup == "address") for token in _TOKEN.finditer(run)]


def cut_words(runs: Sequence[str], proposed: Collection[int], whole: Container[int] = ()) -> tuple[str, ...]:
    """The words of the runs between spaces, given a model's cuts as offsets into the runs joined.

    `whole` has the places of the runs that are words already.
    """
    words: list[str] = []
    for place, (run, start) in enumerate(zip(runs, accumulate(map(len, runs), initial=0), strict=False)):
        if place in whole:
            words.append(run)
            continue
        cuts = {gap for gap in range(1, len(run)) if start + gap in proposed or _parts_a_mark(run[gap - 1], run[gap])}
        if run.endswith(".") and not run[-2:].isascii():
            cuts.add(len(run) - 1)
        for token in _TOKEN.finditer(run):
            is_dot = token.lastgroup == "dot"
            cuts.difference_update(range(token.start() + 1 - is_dot, token.end() + is_dot))
            cuts.update(_edges(token, run))
        cuts.update(dash.end() - before for dash in _BETWEEN_LIKE_UNITS.finditer(run) for before in (0, 1))
        for gaps, own in date_cuts(run):
            cuts = cuts.difference(gaps).union(own)
        for first, end, is_emoji in clusters(run):
            cuts = cuts.difference(range(first + 1, end)).union((first, end) if is_emoji else ())
        words += [run[first:end] for first, end in pairwise(sorted({0, *cuts, len(run)}))]
    return tuple(words)


def _parts_a_mark(before: str, after: str) -> bool:
    if (before in "/／" or after in "/／") and has_chinese(before + after):
        return True
    return before in _ALONE or after in _ALONE or (before in _REPEATED) != (after in _REPEATED)


def _edges(token: re.Match[str], run: str) -> Iterator[int]:
    """A short numeral may be part of a word, as in 十分 and 统一, and so may letters, as in T恤."""
    kind, (start, end) = token.lastgroup, token.span()
    if kind in ("latin", "dot") or (kind == "numeral" and end - start < 3 and not _PER.match(run, end)):
        return
    is_number = kind in ("amount", "numeral")
    if not (is_number and start and run[start - 1] in _PREFIXES):
        yield start
    if not (is_number and run[end : end + 1] in _SUFFIXES):
        yield end
