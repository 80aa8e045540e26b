"""Which stops end a sentence, and which belong to a title, an aside or a quoted phrase."""

import re
from collections.abc import Iterator

from camr.corpus.text.enclosures import BRACKETS, CLOSERS, OPENERS, QUOTES, TITLES, enclosures

# Longer ones are cut at their inner stops: they are passages, or two stray marks.
_LONGEST_ENCLOSURE, _LONGEST_SAYING = 200, 20
_CONTEXT = 60

_STOP, _CLOSER = "。｡！？!?", re.escape(CLOSERS)
_QUOTE = "".join(pair[0] for pair in QUOTES) + '"'
_CLOSING_QUOTE = re.compile("|".join(pair[1] for pair in QUOTES))
_END = re.compile(rf"[{_STOP}](?:\s*+[{_STOP}{_CLOSER}]|[….~～—]++[{_CLOSER}])*+|\n")
_PAUSE = re.compile(r"[^\S\n]*+[，,、；;]")
_SPACE = re.compile(r"[^\S\n]+")
_SAYS = "[说說问問道答喊叫嚷吼骂罵曰称稱讲講想]|表示|指出|强调|強調|补充|補充|解释|解釋"
_AT_START = re.compile(rf"(?:^|[{_STOP}\n])[….{_CLOSER}{re.escape(OPENERS)}\"]*\Z")
_AFTER_VERB = re.compile(rf"(?:{_SAYS})\Z")
_INTRODUCED = re.compile(rf"(?:[：:]|(?:{_SAYS})[，,])\Z")
# What no sentence begins with.
_SEQUEL = re.compile(
    "[，,、；;：:a-z]|的(?![确確士])|(?:然[后後])?(?:就(?![这這在是算连連此业業])|便(?![宜利]))|[时時](?:[，,]|候)|[之以]?[后後][，,]"
    "|之[类類]|等等?[，。的]|一[声聲]|似的|[这這那]?[一二两兩三四五几幾][个個]?(?:大?字|句[话話])"
)
_CLAUSE = f"[^{_STOP}，,；;：:{_QUOTE}\n]"
_NEXT_SPEECH = re.compile(f"(?:{_CLAUSE}|[，,])*+[：:][{_QUOTE}]|[{_QUOTE}]")
_BEFORE_SPEECH = re.compile(rf"[：:]\s*+(?=[{_QUOTE}])")  # Stories often break the line there.
_LINE_AFTER_COLON = re.compile(r"(?<=[：:])\n+\Z")
_SPEAKER = re.compile(
    f"(?:{_CLAUSE}{{1,15}}[，,])?{_CLAUSE}{{0,25}}"
    f"(?:(?<![知味街小理])(?:{_SAYS}|嘀咕|嘟[囔哝]|[叹嘆]|自[语語]|回[应應])(?:[着著]|起[来來])?|(?:[说說问問](?![题題明])){_CLAUSE}{{1,4}}|告[诉訴]{_CLAUSE}{{1,10}})"
    f"(?!{_CLAUSE})"
)
_SUBJECT = re.compile("[我你您他她它咱]|大家|[众眾]人|[于於]是|但是|可是|然而|第二天|[这這][时時]|[说說][完罢罷着著]")


def sentence_ends(text: str) -> Iterator[int]:
    """The place after each line end, and after each stop that ends a sentence, with its closing marks."""
    is_held, curled = bytearray(len(text) + 1), list(text)
    for closer in _CLOSING_QUOTE.finditer(text):  # Its speech may have begun on an earlier line.
        after = _after(text, closer.end())
        is_held[closer.end()] = bool(_SEQUEL.match(after) or (_SPEAKER.match(after) and not _NEXT_SPEECH.match(after)))
    for start, end in enclosures(text):
        curled[end - 1] = "”"  # A straight mark does not show that it closes.
        is_whole, carries_on = _reading(text, start, end)
        if is_whole and end - start <= _LONGEST_ENCLOSURE:
            is_held[start + 1 : end] = b"\1" * (end - start - 1)
        is_held[end] = carries_on
    openings = {place for found in _BEFORE_SPEECH.finditer(text) for place in range(*found.span())}
    for stop in _END.finditer("".join(curled)):
        if stop[0] == "\n":
            if stop.start() not in openings:
                yield stop.end()
        elif not (is_held[stop.end()] or _PAUSE.match(text, stop.end()) or _is_inside_latin_token(text, stop)):
            yield stop.end()


def _reading(text: str, start: int, end: int) -> tuple[bool, bool]:
    """Whether an enclosure lies within one sentence, and whether that sentence carries on after it."""
    mark = text[start]
    before = _LINE_AFTER_COLON.sub("", _SPACE.sub("", text[max(start - _CONTEXT, 0) : start]))[-8:]
    after = _after(text, end)
    is_first = bool(_AT_START.search(before))
    if mark in "".join(TITLES):
        return True, True
    if mark in "".join(BRACKETS) and not (is_first and mark == "【"):  # That one opens a heading or a name.
        return True, not is_first or bool(_SEQUEL.match(after))
    inside = _SPACE.sub("", text[max(start, end - _LONGEST_ENCLOSURE) : end])
    is_statement = "。" in inside
    is_apart = is_first or before[-1] in "，,"
    follows_speaker = bool(_INTRODUCED.search(before) or _AFTER_VERB.search(before))
    is_speech = is_apart or follows_speaker
    if _SEQUEL.match(after):
        carries_on = True
    elif _INTRODUCED.search(before) or after[:1] in f"{_STOP}\n" or (is_speech and _NEXT_SPEECH.match(after)):
        carries_on = False
    elif is_apart and _SPEAKER.match(after):
        carries_on = True
    elif is_speech:
        carries_on = not is_statement and not _SUBJECT.match(after)
    else:
        carries_on = not is_statement or not (
            (len(inside) > _LONGEST_SAYING and inside[-2] == "。") or _SUBJECT.match(after) or _NEXT_SPEECH.match(after)
        )
    return mark == "【" or follows_speaker or carries_on or not is_speech, carries_on


def _after(text: str, place: int) -> str:
    return _SPACE.sub("", text[place : place + _CONTEXT])


def _is_inside_latin_token(text: str, stop: re.Match[str]) -> bool:
    """As the question mark of a web address is."""
    around = text[stop.start() - 1 : stop.start()] + text[stop.end() : stop.end() + 1]
    return stop[0] in "!?" and len(around) == 2 and all("!" <= char <= "~" and char != '"' for char in around)
