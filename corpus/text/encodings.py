"""Tells the encoding of bytes, and refuses to guess when two readings are plausible."""

import codecs
import re
from functools import cache

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
# Files labelled with the narrow name are often saved in the wider code page.
_WIDER = {"gbk": "gb18030", "gb2312": "gb18030", "big5": "cp950"}
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_THREE_BYTES = re.compile("[\u0800-\ufffc]")
# What short GBK text looks like when it happens to be valid UTF-8: anything but Latin, Greek and Russian letters.
_UNLIKELY_TWO_BYTES = re.compile("[\u0180-\u02af\u0370-\u0385\u03cf-\u03ff\u0460-\u07ff]")


def settled_encoding(start: bytes, given: str | None) -> str | None:
    """That of a byte-order mark, else the one given, else UTF-16 if its zero bytes show it."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if given and given != "utf-16":  # That name leaves the byte order open.
        return _WIDER.get(given, given)
    if given or b"\0" in start or not (start.isascii() or is_mostly_utf8(start)):
        share, encoding = max((_usual_share(_decode(start, name)), name) for name in ("utf-16-le", "utf-16-be"))
        if given or (share >= 0.8 if b"\0" in start else share == 1 and len(start) > 15):
            return encoding
    return None


def is_plain_utf8(sample: bytes) -> bool:
    """Whether bytes are UTF-8 beyond doubt, so that no more need be waited for."""
    text = _decode(sample, "utf-8")
    return "\ufffd" not in text and len(_THREE_BYTES.findall(text, 0, 4096)) >= 2


def guess_encoding(sample: bytes) -> str | None:
    """The encoding of bytes that are not all ASCII, or None if it is in doubt."""
    if is_mostly_utf8(sample):
        text = _decode(sample, "utf-8")
        suspect = not _THREE_BYTES.search(text) and _UNLIKELY_TWO_BYTES.search(text)
        return None if suspect and _usual_share(_foreign(sample, "gb18030")) == 1 else "utf-8"
    readings = {name: _foreign(sample, name) for name in ("gb18030", "cp950")}
    (worse, other), (better, best) = sorted((_usual_share(text), name) for name, text in readings.items())
    is_only_reading = "\ufffd" in readings[other] and "\ufffd" not in readings[best]
    if better >= 0.75 and len(readings[best]) >= 2 and is_only_reading:
        return best
    return best if better >= 0.8 and better - worse >= 0.15 and len(readings[best]) >= 4 else None


def likely_encodings(sample: bytes) -> list[str]:
    """Encodings to suggest for bytes that are in doubt."""
    names = [name for name in ("utf-8", "gb18030", "big5") if "\ufffd" not in _decode(sample, name)]
    if names:
        return names
    from charset_normalizer import from_bytes

    match = from_bytes(sample).best()
    return [match.encoding] if match else []


def _decode(sample: bytes, encoding: str) -> str:
    # Incremental, since a sample can end in the middle of a character.
    return codecs.getincrementaldecoder(encoding)("replace").decode(sample)


def _foreign(sample: bytes, encoding: str) -> str:
    return "".join(_NOT_ASCII.findall(_decode(sample, encoding)))


def is_mostly_utf8(sample: bytes) -> bool:
    """Damaged UTF-8 is still UTF-8: other encodings give more faults than three-byte characters."""
    text = _decode(sample, "utf-8")
    faults = text.count("\ufffd") - sample.count("\ufffd".encode())
    if not faults:
        return True
    lines = [line for line in text.split("\n") if _THREE_BYTES.search(line) and "\ufffd" not in line]
    return len(_THREE_BYTES.findall(text)) >= 2 * faults or len(_THREE_BYTES.findall("".join(lines))) >= faults / 2 + 3


def _usual_share(text: str) -> float:
    usual = _usual_characters()
    return sum(char in usual for char in text) / len(text) if text else 0.0


@cache
def _usual_characters() -> frozenset[str]:
    """ASCII, punctuation, and the frequent characters: the first levels of GB 2312 and of Big5."""
    high, low = range(0xA1, 0xFF), range(0x40, 0x7F)
    simplified = (bytes((lead, trail)) for lead in (0xA1, 0xA3, *range(0xB0, 0xD8)) for trail in high)
    traditional = (bytes((lead, trail)) for lead in range(0xA4, 0xC6) for trail in (*low, *high))
    return frozenset(
        "\t\r\n\ufeff\u200b\xa0—·"
        + bytes(range(0x20, 0x7F)).decode()
        + "".join(code.decode("gb2312", "ignore") for code in simplified)
        + "".join(code.decode("big5", "ignore") for code in traditional)
    )
