"""Keep memory at hand, and explain running out of it."""

import ctypes
import platform
from collections.abc import Iterator
from contextlib import contextmanager

from camr.corpus.errors import CamrError
from camr.parser.failures import first_line, is_out_of_memory


def keep_freed_memory() -> None:
    """glibc hands freed gradients back to the system, and faulting them in again costs a CPU a quarter of each step."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold = -1, -3
        libc = ctypes.CDLL(None)
        libc.mallopt(trim_threshold, 2**31 - 1)
        libc.mallopt(mmap_threshold, 2**25)


@contextmanager
def explaining_memory(remedy: str) -> Iterator[None]:
    try:
        yield
    except (MemoryError, RuntimeError) as error:
        if is_out_of_memory(error):
            # torch's figures show whether another job holds the GPU.
            raise CamrError(f"Out of memory: {first_line(error)}\n{remedy}") from error
        raise
