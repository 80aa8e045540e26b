"""Share independent work between processes."""

import multiprocessing
import signal
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from functools import partial
from typing import Any, TypeVar

from camr.corpus.errors import CamrError

Item = TypeVar("Item")
Result = TypeVar("Result")

_TURNS = 8  # For each process, since one hard item can take as long as a hundred others.
_MOST_ON_WINDOWS = 61
_inherited: list[Any] = []  # Filled only in the other processes.


def forks() -> bool:
    """A forked process has the items already. Others are sent them, which takes as long as plain scoring."""
    return multiprocessing.get_start_method() == "fork"


def map_in_processes(work: Callable[[Item], Result], items: Sequence[Item], jobs: int) -> list[Result]:
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_ON_WINDOWS)
    pool = ProcessPoolExecutor(jobs, initializer=_begin, initargs=(items if forks() else (),))
    try:
        share = partial(pool.map, chunksize=max(len(items) // (jobs * _TURNS), 1))
        return list(share(partial(_on_inherited, work), range(len(items))) if forks() else share(work, items))
    except BrokenExecutor as error:
        raise CamrError("a scoring process was ended, perhaps for lack of memory. Pass --jobs 1.") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _begin(items: Sequence[Any]) -> None:
    # An interrupt is left to the first process, or each of the others would print a traceback.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # The pool ends them so, and a command's handler is inherited.
    _inherited[:] = items


def _on_inherited(work: Callable[[Any], Result], place: int) -> Result:
    return work(_inherited[place])
