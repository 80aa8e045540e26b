"""Share independent work between processes."""

import signal
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import TypeVar

from camr.corpus.errors import CamrError

Item = TypeVar("Item")
Result = TypeVar("Result")

_ITEMS_AT_A_TIME = 16  # Few, since one hard pair can take as long as a hundred others.


def map_in_processes(work: Callable[[Item], Result], items: Sequence[Item], jobs: int) -> list[Result]:
    # An interrupt is left to this process, or each of the others would print a traceback.
    pool = ProcessPoolExecutor(jobs, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
    try:
        return list(pool.map(work, items, chunksize=_ITEMS_AT_A_TIME))
    except BrokenExecutor as error:
        raise CamrError("a scoring process was ended, perhaps for lack of memory. Pass --jobs 1.") from error
    finally:
        pool.shutdown(cancel_futures=True)
