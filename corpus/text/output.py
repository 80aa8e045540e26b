"""Files are written whole or not at all, and never over what they were made from."""

import errno
import gzip
import os
import stat
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from camr.corpus.errors import CamrError, OutputWarning

_NO_ROOM = errno.ENOSPC, errno.EFBIG, errno.EDQUOT


def refuse_overwriting(output: str | os.PathLike[str] | None, inputs: Iterable[str | os.PathLike[str]]) -> None:
    """Whatever links or spellings lead to the one file. `-` may be a file too, which the shell has opened."""
    if written := _regular_file(output or "-", sys.stdout):
        for path in inputs:
            if (read := _regular_file(path, sys.stdin)) and os.path.samestat(read, written):
                target = "standard output" if str(output or "-") == "-" else output
                source = "standard input" if str(path) == "-" else path
                raise CamrError(f"{target} is also an input ({source}), which would be lost. Write to another file.")


def _regular_file(path: str | os.PathLike[str], standard: TextIO) -> os.stat_result | None:
    with suppress(
        OSError, ValueError, RuntimeError, AttributeError
    ):  # A standard stream may be missing, or no file at all.
        found = os.fstat(standard.fileno()) if str(path) == "-" else Path(path).resolve().stat()
        return found if stat.S_ISREG(found.st_mode) else None
    return None


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """A write that finds no room does not say to which file."""
    try:
        yield
    except OSError as error:
        if error.filename is None and error.errno in _NO_ROOM:
            error.filename = str(path)
        raise


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A scratch path that takes the place of `path` only if the block succeeds."""
    target = Path(path).resolve()  # A link is written through, not replaced.
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "No such folder", str(Path(path).parent))
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    scratch = target.with_name(f".{target.name[:50]}.{os.getpid()}.partial")
    try:
        scratch.touch()
        # Some writers make their file anew, for its owner alone.
        mode = (target if target.exists() else scratch).stat().st_mode
        with naming(path):
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
        if scratch.stat().st_mode != mode:
            scratch.chmod(mode)
        scratch.replace(target)
    except OSError as error:
        if str(error.filename) == str(scratch):
            error.filename = str(path)
        raise
    finally:
        scratch.unlink(missing_ok=True)


def holds_something(path: str | os.PathLike[str]) -> bool:
    return str(path) != "-" and Path(path).is_file() and Path(path).stat().st_size > 0


class _NothingWritten(Exception):
    pass


@contextmanager
def open_output(path: str | os.PathLike[str] | None) -> Iterator[TextIO]:
    """A UTF-8 file that appears whole or not at all, zipped if named `.gz`. `None` and `-` are standard output.

    If nothing is written, a file that holds something stays as it is, with an `OutputWarning`.
    """
    if path is None or str(path) in ("-", "/dev/stdout"):
        with naming("standard output"):
            yield sys.stdout
        return
    target = Path(path)
    try:
        with naming(path), ExitStack() as stack:
            # A device or a named pipe cannot be replaced.
            is_stream = target.exists() and not target.is_file() and not target.is_dir()
            place = target if is_stream else stack.enter_context(replacing(target))
            opener: Any = gzip.open if target.suffix == ".gz" else open
            file = stack.enter_context(opener(place, "wt", encoding="utf-8", newline="\n"))
            yield file
            if holds_something(path) and not file.tell():
                raise _NothingWritten
    except _NothingWritten:
        message = f"there was nothing to write, so {path} stays as it was. Check the input, or remove that file."
        warnings.warn(OutputWarning(message), stacklevel=1)
