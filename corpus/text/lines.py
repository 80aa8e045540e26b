"""The one place where text files are decoded."""

import codecs
import gzip
import os
import re
import sys
import zlib
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from functools import partial
from io import BufferedIOBase, BufferedReader, IncrementalNewlineDecoder, RawIOBase
from itertools import chain
from pathlib import Path
from typing import Any, cast

from camr.corpus.errors import CamrError, InputError, WholeFileError
from camr.corpus.limits import MAX_LINE_CHARS
from camr.corpus.text.encodings import guess_encoding, guess_utf16, is_plain_utf8, is_utf8, stated_encoding
from camr.corpus.text.question_marks import refusing_lost_chinese

# A reader that may stop early closes them: on Windows, an open file cannot be replaced.
Lines = Generator[str, None, None]

_CHUNK = 1 << 16
# Bytes that cannot be decoded become a lone surrogate, which no sound decoding gives.
_UNDECODED = "\udcff"
_DAMAGE = re.compile(f"[\0{_UNDECODED}]")
codecs.register_error("camr.mark", lambda error: (_UNDECODED, cast(UnicodeDecodeError, error).end))
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "a workbook or a Word document",
    b"%PDF-": "a PDF document",
    b"\xfd7zXZ": "an xz archive",
}


def display_name(path: str | os.PathLike[str]) -> str:
    return "<stdin>" if str(path) == "-" else str(path)


def is_typed(path: str | os.PathLike[str]) -> bool:
    return str(path) == "-" and sys.stdin.isatty()


def read_lines(path: str | os.PathLike[str], encoding: str | None = None) -> Lines:
    """The lines of a file, without their ends. `-` is standard input. Gzip is told from the content."""
    bad_lines: dict[int, InputError] = {}
    with closing(scan_lines(path, encoding, bad_lines)) as lines:
        for number, line in enumerate(lines, 1):
            if number in bad_lines:
                raise bad_lines[number]
            yield line


def scan_lines(path: str | os.PathLike[str], encoding: str | None, bad_lines: dict[int, InputError]) -> Lines:
    """As `read_lines`, but a line that is too long or cannot be decoded gives its start, and adds to `bad_lines`."""
    name, given = display_name(path), _codec_name(encoding)
    with closing(_chunks(path)) as chunks:
        texts = _decoded(chunks, given, name)
        if given != "ascii" and not is_typed(path):
            texts = refusing_lost_chinese(texts, name, is_piped=str(path) == "-")
        yield from chain.from_iterable(_line_batches(texts, name, bad_lines))


def _line_batches(texts: Iterator[str], name: str, bad: dict[int, InputError]) -> Iterator[list[str]]:
    newlines = IncrementalNewlineDecoder(None, translate=True)
    pending, count = "", 0
    for text in chain(texts, [None]):
        is_last = text is None
        text = newlines.decode(text or "", final=is_last)
        if is_last and pending and not text:
            text = "\n"
        if len(pending) > MAX_LINE_CHARS:  # The rest of an over-long line is passed over, not kept.
            text = text[text.find("\n") :] if "\n" in text else ""
        text = pending + text
        *lines, pending = text.split("\n")
        if lines and (len(text) > MAX_LINE_CHARS or "\0" in text or _UNDECODED in text):
            lines = [_vetted(line, number, name, bad) for number, line in enumerate(lines, count + 1)]
        if not count and lines:
            lines[0] = lines[0].lstrip("\ufeff")
        count += len(lines)
        yield lines


def _vetted(line: str, number: int, name: str, bad: dict[int, InputError]) -> str:
    if damage := _DAMAGE.search(line):
        line = _DAMAGE.sub("\ufffd", line[:1000])
        problem = "the line has bytes that are not text in the file's encoding"
        remedy = "Fix the line, or name the right encoding with --encoding."
        bad[number] = InputError(problem, remedy, path=name, line=number, column=damage.start() + 1, text=line)
    elif len(line) > MAX_LINE_CHARS:
        problem = f"the line is longer than the limit of {MAX_LINE_CHARS:,} characters"
        bad[number] = InputError(problem, "Split it.", path=name, line=number)
    # The mark keeps a reader from passing over a start that is blank.
    return line[:1000] + "\ufffd" if number in bad else line


def _codec_name(encoding: str | None) -> str | None:
    if not encoding:
        return None
    try:
        b"\n\n\n\n".decode(encoding, "ignore")
    except (LookupError, ValueError):
        raise CamrError(f"there is no encoding {encoding!r}. Try utf-8, utf-16, gb18030 or big5.") from None
    return codecs.lookup(encoding).name


class _Rewound(RawIOBase):
    """A stream with its first bytes put back, which a pipe cannot do by seeking."""

    def __init__(self, start: bytes, stream: BufferedIOBase) -> None:
        self.start, self.stream = start, stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.start[: len(buffer)] or self.stream.read1(len(buffer))
        self.start = self.start[len(data) :]
        buffer[: len(data)] = data
        return len(data)


def _chunks(path: str | os.PathLike[str]) -> Generator[bytes, None, None]:
    """The bytes of a file as they arrive, unzipped if need be."""
    name = display_name(path)
    with ExitStack() as stack:
        try:
            stream = cast(BufferedIOBase, sys.stdin.buffer if str(path) == "-" else Path(path).open("rb"))  # noqa: SIM115
        except OSError as error:
            problem = f"the file cannot be read: {(error.strerror or str(error)).lower()}"
            raise InputError(problem, "Check the path and its permissions.", path=name) from None
        if str(path) != "-":
            stack.enter_context(stream)
        start = stream.read1(_CHUNK)
        while 0 < len(start) < 4 and not start.endswith(b"\n") and (more := stream.read1(_CHUNK)):
            start += more
        try:
            if start.startswith(b"\x1f\x8b"):
                stream = stack.enter_context(gzip.GzipFile(fileobj=BufferedReader(_Rewound(start, stream))))
                start = stream.read(_CHUNK)
            for magic, kind in _NOT_TEXT.items():
                if start.startswith(magic):
                    raise InputError(f"the file is {kind}, not text", "Unpack it, or save it as text.", path=name)
            if start:
                yield start
                yield from iter(partial(stream.read1, _CHUNK), b"")
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError("the gzip file is damaged or cut short", "Copy it again.", path=name) from None


def _decoded(chunks: Iterator[bytes], given: str | None, name: str) -> Iterator[str]:
    sample, line = next(chunks, b""), 1
    encoding = stated_encoding(sample, given) or guess_utf16(sample)
    if encoding is None:
        # ASCII reads the same in all the encodings left, so the choice waits for the first other byte.
        while sample and sample.isascii():
            line += sample.count(b"\n")
            yield sample.decode("ascii")
            sample = next(chunks, b"")
        wanted = len(sample) + _CHUNK
        while sample and len(sample) < wanted and not is_plain_utf8(sample) and (more := next(chunks, b"")):
            sample += more
        encoding = guess_encoding(sample, is_cut=len(sample) >= wanted)
        if encoding is None:
            raise _doubt(sample, name, line)
    decoder = codecs.getincrementaldecoder(encoding)("camr.mark")
    may_be_misnamed = given and not encoding.startswith("utf-8")
    for chunk in chain([sample], chunks, [b""]):
        sample = chunk or sample
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError:
            remedy = "Name its encoding with --encoding; with no byte-order mark, UTF-16 is utf-16-le or utf-16-be."
            raise InputError(f"the file is not {encoding}", remedy, path=name, line=line) from None
        # The lines that happen to fit would be nonsense, so this costs the whole file.
        if may_be_misnamed and _UNDECODED in text and not sample.isascii() and is_utf8(sample):
            line += text.count("\n", 0, text.index(_UNDECODED))
            remedy = "Leave out --encoding. It holds for every input file, so if another needs it, save that as UTF-8."
            raise WholeFileError(
                f"the line is not {given}, and the file looks like UTF-8", remedy, path=name, line=line
            )
        line += text.count("\n")
        yield text


def _doubt(sample: bytes, name: str, line: int) -> InputError:
    first = next(place for place, byte in enumerate(sample) if byte > 127)
    remedy = "Name it, as with --encoding gb18030 or --encoding big5, or save the file as UTF-8."
    return InputError("the encoding is in doubt", remedy, path=name, line=line + sample.count(b"\n", 0, first))
