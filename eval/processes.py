"""Share independent work between processes."""

import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from threading import Thread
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


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_in_processes(work: Callable[[Item], Result], items: Sequence[Item], jobs: int) -> list[Result]:
    with _pool(jobs, items if forks() else ()) as pool:
        share = partial(pool.map, chunksize=max(len(items) // (jobs * _TURNS), 1))
        return list(share(partial(_on_inherited, work), range(len(items))) if forks() else share(work, items))


def stream_in_processes(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int, may_fork: bool
) -> Iterator[Result]:
    """In order. Two items for each process are taken ahead, and no more."""
    begun: deque[Future[Result]] = deque()
    with _pool(jobs, may_fork=may_fork) as pool:
        for item in items:
            begun.append(pool.submit(work, item))
            while begun and (begun[0].done() or len(begun) >= 2 * jobs):
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()


@contextmanager
def _pool(jobs: int, items: Sequence[Any] = (), may_fork: bool = True) -> Iterator[Executor]:
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_ON_WINDOWS)
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context(None if may_fork else "spawn"), _begin, (items,))
    try:
        yield pool
    except BrokenExecutor as error:
        raise CamrError("a worker process was ended, perhaps for lack of memory. Pass --jobs 1.") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _begin(items: Sequence[Any]) -> None:
    # These end it at once and in silence. Python's handler would print a traceback, and a command's is inherited.
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.SIG_DFL)
    os.environ["OMP_NUM_THREADS"] = "1"
    Thread(target=_end_with_parent, daemon=True).start()
    _inherited[:] = items


def _end_with_parent() -> None:
    """If that is killed, this would wait for work, and hold its memory, for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _on_inherited(work: Callable[[Any], Result], place: int) -> Result:
    return work(_inherited[place])
