"""Share independent work between processes."""

import multiprocessing
import signal
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from functools import partial
from typing import Any, TypeVar

from camr.corpus.errors import CamrError

Item = TypeVar("Item")
Result = TypeVar("Result")

_inherited: list[Any] = []  # Filled only in the other processes.


def map_in_processes(work: Callable[[Item], Result], items: Sequence[Item], jobs: int) -> list[Result]:
    # A forked process has the items already, and pickling graphs takes as long as scoring them.
    context = multiprocessing.get_context()
    is_forked = context.get_start_method() == "fork"
    pool = ProcessPoolExecutor(jobs, context, _begin, (items if is_forked else (),))
    try:
        return list(pool.map(partial(_on_inherited, work), range(len(items))) if is_forked else pool.map(work, items))
    except BrokenExecutor as error:
        raise CamrError("a scoring process was ended, perhaps for lack of memory. Pass --jobs 1.") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _begin(items: Sequence[Any]) -> None:
    # An interrupt is left to the first process, or each of the others would print a traceback.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _inherited[:] = items


def _on_inherited(work: Callable[[Any], Result], place: int) -> Result:
    return work(_inherited[place])
