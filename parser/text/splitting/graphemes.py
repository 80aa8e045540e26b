"""What a reader sees as one character, though it may be several: an accented letter, a flag, a family of emoji."""

from collections.abc import Iterator

import regex

_EMOJI_PART = r"\p{Extended_Pictographic}\p{Regional_Indicator}\p{Emoji_Modifier}\u20e3"
_EMOJI = regex.compile(f"[{_EMOJI_PART}]")
_SPECIAL = regex.compile(rf"[{_EMOJI_PART}\p{{M}}\u200c\u200d]")
_GRAPHEME = regex.compile(r"\X")


def has_emoji(text: str) -> bool:
    return bool(_EMOJI.search(text))


def clusters(run: str) -> Iterator[tuple[int, int, bool]]:
    """The start and end of each emoji, and of each other grapheme of several characters, and whether it is an emoji."""
    for found in _GRAPHEME.finditer(run) if _SPECIAL.search(run) else ():
        if (is_emoji := has_emoji(found[0])) or len(found[0]) > 1:
            yield found.start(), found.end(), is_emoji
