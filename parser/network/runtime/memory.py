"""Give memory back, and explain running out of it."""

import ctypes
import platform
from collections.abc import Iterator
from contextlib import contextmanager

from camr.corpus.errors import CamrError
from camr.parser.failures import first_line, is_out_of_memory

GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def return_freed_memory() -> None:
    if GLIBC:
        GLIBC.malloc_trim(0)


@contextmanager
def explaining_memory(remedy: str) -> Iterator[None]:
    try:
        yield
    except (MemoryError, RuntimeError) as error:
        if is_out_of_memory(error):
            # torch's figures show whether another job holds the GPU.
            raise CamrError(f"Out of memory: {first_line(error)}\n{remedy}") from error
        raise
