"""Files are written whole or not at all."""

import errno
import gzip
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TextIO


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


@contextmanager
def open_output(path: str | os.PathLike[str] | None) -> Iterator[TextIO]:
    """A UTF-8 file that appears whole or not at all, zipped if named `.gz`. `None` and `-` are standard output."""
    if path is None or str(path) in ("-", "/dev/stdout"):
        yield sys.stdout
        return
    target = Path(path)
    with ExitStack() as stack:
        # A device or a named pipe cannot be replaced.
        is_stream = target.exists() and not target.is_file() and not target.is_dir()
        place = target if is_stream else stack.enter_context(replacing(target))
        opener: Any = gzip.open if target.suffix == ".gz" else open
        yield stack.enter_context(opener(place, "wt", encoding="utf-8", newline="\n"))
