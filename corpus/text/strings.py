"""White space, invisible characters, quoting, and the cutting of text into words and sentences."""

import json
import re

from camr.corpus.text.sentence_ends import sentence_ends

# Joiners (U+200C, U+200D) are not here: they are part of emoji and of some scripts' words.
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"
# What JSON leaves unescaped, but a reader would drop, take for a line end, or fail to encode.
_FRAGILE = re.compile(f"[{_INVISIBLE}\x7f-\xa0\u2028\u2029\ud800-\udfff]")
_WORD = re.compile(r"[^\W_]")

HAN = "[\u2e80-\u2fd5\u3400-\u9fff\uf900-\ufad9\U00020000-\U0003ffff]"
_HAN = re.compile(HAN)
# An escaped mark opens no string, or a long line of them would take quadratic time.
QUOTED = r'"(?<!\\")(?:[^"\\\n]|\\.)*+"'
_ODD_SPACE = re.compile(r"[^\S \n]")
_QUOTED_OR_ODD_SPACE = re.compile(f"({QUOTED})|{_ODD_SPACE.pattern}")


def without_invisible(text: str) -> str:
    """The text without byte-order marks, zero-width spaces and direction marks."""
    for char in _INVISIBLE:  # Several times faster than one regular expression.
        text = text.replace(char, "")
    return text


def with_plain_spaces(text: str) -> str:
    """The text with U+3000, U+00A0 and their like made ordinary spaces, except inside quotation marks."""
    return _QUOTED_OR_ODD_SPACE.sub(lambda found: found[1] or " ", text) if _ODD_SPACE.search(text) else text


def split_words(text: str) -> tuple[str, ...]:
    """The words of segmented text. Any white space parts two words; invisible characters count for nothing."""
    return tuple(without_invisible(text).split())


def split_sentences(text: str) -> list[str]:
    """A paragraph cut after the 。！？ that end sentences, and line ends. The pieces join to give the text back.

    Marks and emoji alone make no sentence, unless the text has nothing else.
    """
    pieces: list[str] = []
    start = counted = 0
    for end in sentence_ends(text):
        if _WORD.search(text, counted, end):
            pieces.append(text[start:end])
            start = end
        elif (
            pieces and text[end - 1] == "\n" and text.find("\n", start - 1, end) == end - 1 and text[start:end].strip()
        ):
            pieces[-1] += text[start:end]  # They end the line of the sentence before them.
            start = end
        counted = end
    if _WORD.search(text, start) or (not pieces and split_words(text)):
        pieces.append(text[start:])
    elif pieces:
        pieces[-1] += text[start:]
    return pieces


def to_json(value: object) -> str:
    """One line of JSON with legible Chinese, which any line-based reader leaves intact."""
    return _FRAGILE.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value, ensure_ascii=False))


def quote(text: str) -> str:
    # Several AMR tools end a string at any quotation mark, escaped or not.
    return re.sub(r"\\.", lambda escape: "\\u0022" if escape[0] == '\\"' else escape[0], to_json(text))


def unquote(text: str) -> str:
    """The text inside quotation marks, or the text itself if it has none."""
    if len(text) < 2 or text[0] != '"' or text[-1] != '"':
        return text
    if "\\" in text:
        try:
            return json.loads(text, strict=False)
        except ValueError:
            pass  # A backslash that begins no escape stands for itself.
    return text[1:-1]


def shortened(text: str, length: int = 40) -> str:
    """Text of any length, fit to be named in a message."""
    return repr(text if len(text) <= length else text[:length] + "…")


def has_chinese(text: str) -> bool:
    return bool(_HAN.search(text))


def writes_spaces(before: str, after: str) -> bool:
    """Whether two words are of a script that puts a space between them."""
    return bool(before and after) and max(before[-1], after[0]) < "\u2000"
