"""Measure and escape text without a font."""

import html
import re
import unicodedata
from functools import lru_cache

# XML has no way to write these, not even as character references.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]")
# In ems, rounded up from Helvetica and Arial, which the style sheet asks for first.
_WIDTHS = {
    **dict.fromkeys(map(chr, range(0x20, 0x7F)), 0.59),
    **dict.fromkeys("ABCDEFGHKNOPQRSUVXYZw&", 0.78),
    **dict.fromkeys("MWm@%", 0.98),
    **dict.fromkeys("Iijlft.,:;!'|/ ", 0.3),
    **dict.fromkeys('r-()[]"“”', 0.38),
}


@lru_cache(maxsize=8192)
def ems(text: str) -> float:
    """The width of a text, as a multiple of its font size."""
    return sum(_WIDTHS.get(char) or _other_width(char) for char in text)


def _other_width(char: str) -> float:
    if unicodedata.category(char) in ("Mn", "Me", "Cf"):
        return 0
    return 1.3 if unicodedata.category(char) == "So" else 1


def reveal(text: str) -> str:
    """Spell out invisible characters, or two concepts that differ by one would look alike and not match."""
    return _INVISIBLE.sub(lambda found: f"<{ord(found[0]):04X}>", text)


def escape(text: str) -> str:
    """A text as it must be written in an SVG element or attribute."""
    return html.escape(_UNWRITABLE.sub("\ufffd", text))
