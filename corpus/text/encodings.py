"""Tells the encoding of bytes: by a byte-order mark, as UTF-8, or else through charset_normalizer."""

import codecs
import re

from camr.corpus.text.patterns import lazy_pattern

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
_THREE_BYTES = lazy_pattern("[\u0800-\ufffc]")
# What a word of GBK looks like when it happens to be valid UTF-8: anything but Latin, Greek and Russian letters.
_UNLIKELY_TWO_BYTES = re.compile("[\u0180-\u02af\u0370-\u0385\u03cf-\u03ff\u0460-\u05ff]")
_RUN = re.compile(rb"[\x80-\xff][\x30-\xff]*")  # A character's later bytes may be ASCII letters or digits.
# The bytes beyond ASCII that a match must rest on. The library takes many a short line of GBK for Big5.
_FEWEST_BYTES = {"gb18030": 8, "cp950": 32}


def stated_encoding(start: bytes, given: str | None) -> str | None:
    """That of a byte-order mark, else the one given."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    return given and _WIDER.get(given, given)


def is_utf8(sample: bytes) -> bool:
    """Damaged UTF-8 counts too. The library would reject it whole, and the line at fault could not be named."""
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)  # The last character may be cut.
    faults = text.count("\ufffd") - sample.count("\ufffd".encode())
    # Other encodings give more faults than three-byte characters, and hardly a sound line.
    sound = "".join(line for line in text.split("\n") if "\ufffd" not in line)
    return len(_THREE_BYTES.findall(text)) >= 2 * faults or len(_THREE_BYTES.findall(sound)) >= faults / 2 + 3


def is_plain_utf8(sample: bytes) -> bool:
    """Whether bytes are UTF-8 beyond doubt, so that a pipe need not be waited on for more."""
    text = sample.decode("utf-8", "replace")
    return "\ufffd" not in text and len(_THREE_BYTES.findall(text)) >= 2


def guess_utf16(start: bytes) -> str | None:
    """UTF-16 with no byte-order mark shows in its zero bytes. UTF-8 competes, since it may have a stray one."""
    found = _only_match(start[: len(start) // 2 * 2], ["utf_8", "utf_16_le", "utf_16_be"]) if b"\0" in start else None
    return None if found == "utf_8" else found


def guess_encoding(sample: bytes, is_cut: bool) -> str | None:
    """The encoding of bytes that are not all ASCII, or None if it is in doubt."""
    if is_utf8(sample):
        is_also_gb2312 = all(byte < 0x80 or 0xA0 < byte < 0xD8 for byte in sample)
        return None if is_also_gb2312 and _UNLIKELY_TWO_BYTES.search(sample.decode("utf-8", "ignore")) else "utf-8"
    # A corpus is mostly ASCII, which would make any reading look sound.
    runs = _RUN.findall(sample)
    chinese = b"".join(runs[:-1] if is_cut else runs)
    found = _only_match(chinese, list(_FEWEST_BYTES))
    return found if found and sum(byte > 127 for byte in chinese) >= _FEWEST_BYTES[found] else None


def _only_match(sample: bytes, encodings: list[str]) -> str | None:
    """The best of several matches is too often the wrong one."""
    from charset_normalizer import from_bytes  # Most files never need it.

    matches = from_bytes(sample, cp_isolation=encodings, threshold=0.1, enable_fallback=False)
    return matches[0].encoding if len(matches) == 1 else None
