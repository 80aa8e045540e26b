"""Tune glibc's allocator for a command. The library leaves that of its host program alone."""

from camr.parser.network.runtime.memory import GLIBC

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def keep_freed_memory() -> None:
    """glibc hands freed gradients back to the system, and faulting them in again costs a CPU a quarter of each step."""
    _set_thresholds(trim=2**31 - 1, mmap=2**25)


def keep_tensors_off_the_heap() -> None:
    """Or batches of changing shapes leave holes there that grow with the input. It would slow a float encoder."""
    _set_thresholds(trim=2**25, mmap=2**21)


def _set_thresholds(trim: int, mmap: int) -> None:
    if GLIBC:
        GLIBC.mallopt(_TRIM_THRESHOLD, trim)
        GLIBC.mallopt(_MMAP_THRESHOLD, mmap)
