"""Keep memory at hand, and explain running out of it."""

import ctypes
import platform
from collections.abc import Iterator
from contextlib import contextmanager

from camr.corpus.errors import CamrError
from camr.parser.failures import first_line, is_out_of_memory

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def keep_freed_memory() -> None:
    """glibc hands freed gradients back to the system, and faulting them in again costs a CPU a quarter of each step."""
    _set_thresholds(trim=2**31 - 1, mmap=2**25)


def keep_tensors_off_the_heap() -> None:
    """Or batches of changing shapes leave holes there that grow with the input. It would slow a float encoder."""
    _set_thresholds(trim=2**25, mmap=2**21)


def return_freed_memory() -> None:
    if _GLIBC:
        _GLIBC.malloc_trim(0)


def _set_thresholds(trim: int, mmap: int) -> None:
    if _GLIBC:
        _GLIBC.mallopt(_TRIM_THRESHOLD, trim)
        _GLIBC.mallopt(_MMAP_THRESHOLD, mmap)


@contextmanager
def explaining_memory(remedy: str) -> Iterator[None]:
    try:
        yield
    except (MemoryError, RuntimeError) as error:
        if is_out_of_memory(error):
            # torch's figures show whether another job holds the GPU.
            raise CamrError(f"Out of memory: {first_line(error)}\n{remedy}") from error
        raise
