"""One run holds a folder at a time."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from camr.corpus.errors import TrainingError

LOCK = ".lock"


@contextmanager
def holding(folder: Path) -> Iterator[None]:
    """The system frees the lock when its process dies. The folder is made, and removed again if it stays empty."""
    from filelock import FileLock, Timeout

    with ExitStack() as stack:
        try:
            for missing in [each for each in reversed((folder, *folder.parents)) if not each.exists()]:
                missing.mkdir(exist_ok=True)
                stack.callback(_remove, missing)
            if not folder.is_dir():
                raise TrainingError(f"{folder} already exists and is not a folder. Choose another --out.")
            stack.enter_context(FileLock(folder / LOCK, timeout=0))
        except Timeout:
            raise TrainingError(
                f"Another run is using {folder}. Wait for it to end, or choose another --out."
            ) from None
        except OSError as error:
            raise TrainingError(
                f"Cannot write in {folder}: {error.strerror or error}. Choose another --out."
            ) from error
        # While it is still held, or it could be the next run's lock that went.
        stack.callback(_remove, folder / LOCK)
        yield


@contextmanager
def claiming(folder: str | os.PathLike[str]) -> Iterator[Path]:
    """Hold the folder for a new run, refusing one that has anything in it."""
    path = Path(folder)
    with holding(path):
        if any(each.name != LOCK for each in path.iterdir()):
            raise TrainingError(f"{path} already exists and is not empty. Choose another --out, or remove it.")
        yield path


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.rmdir() if path.is_dir() else path.unlink()
