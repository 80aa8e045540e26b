"""Notices Chinese that another program has turned into question marks, which would pass for sound ASCII."""

import re
from collections.abc import Iterator

from camr.corpus.errors import WholeFileError

# The end of an English question, however emphatic, or the mark in a web address.
_MEANT = re.compile(r"""(?<=[A-Za-z])(?: ?\?[?!]*+(?=["')]*+(?:\s*+$|\s++[A-Za-z])|")|\?(?=\w++=))""")
_JSON_ESCAPE = re.compile(r"\\u[0-9a-fA-F]{4}")
_LEAST_SHARE = 0.25  # Of the lines. In a corpus, many hold only ids and English concepts.

_PIPE_REMEDY = (
    "Windows PowerShell 5.1 does that to what it pipes. Give the file by name, or first run "
    "$OutputEncoding = [Text.UTF8Encoding]::new() and read it with Get-Content -Encoding UTF8."
)
_FILE_REMEDY = (
    "It was saved in an encoding that has no Chinese, or piped by Windows PowerShell 5.1. Save the original as UTF-8."
)


def refusing_lost_chinese(texts: Iterator[str], name: str, is_piped: bool) -> Iterator[str]:
    """A file's text, piece by piece. Such a program spares no character, so one that is not ASCII clears the file."""
    start, filled, lost, first = 1, 0, 0, 0
    for text in texts:
        if not text.isascii() or _JSON_ESCAPE.search(text):
            yield text
            break
        lines = text.split("\n")
        numbers = [n for n, line in enumerate(lines, start) if "?" in line and _MEANT.sub("", line).count("?") > 1]
        first = first or next(iter(numbers), 0)
        start += len(lines) - 1
        filled += sum(bool(line.strip()) for line in lines)
        lost += len(numbers)
        if lost and lost >= _LEAST_SHARE * filled:
            problem = "the text has question marks in place of its characters"
            remedy = f"{_PIPE_REMEDY if is_piped else _FILE_REMEDY} If the marks are meant, pass --encoding ascii."
            raise WholeFileError(problem, remedy, path=name, line=first)
        yield text
    yield from texts
