"""Share independent work between processes.

The standard pools send all results down one pipe, and wait on it for ever if a worker dies while it writes.
"""

import multiprocessing
import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain, count, islice
from multiprocessing.connection import wait
from threading import Thread
from typing import Any, TypeVar

from camr.corpus.errors import CamrError

Item = TypeVar("Item")
Result = TypeVar("Result")

_TURNS = 8  # For each process, since one hard item can take as long as a hundred others.
_MOST_ON_WINDOWS = 61


def forks() -> bool:
    """A forked process has the items already. Others are sent them, which takes as long as plain scoring."""
    return multiprocessing.get_start_method() == "fork"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_in_processes(work: Callable[[Item], Result], items: Sequence[Item], jobs: int) -> list[Result]:
    size = max(len(items) // (jobs * _TURNS), 1)
    turns = [items[first : first + size] for first in range(0, len(items), size)]
    share = partial(stream_in_processes, jobs=min(jobs, len(turns)), ahead=len(turns))
    results: Iterator[Any]
    if forks():
        results = share(lambda place: _each(work, turns[place]), range(len(turns)))
    else:
        results = share(partial(_each, work), turns)
    return list(chain.from_iterable(results))


def _each(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    return list(map(work, items))


def stream_in_processes(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int, ahead: int, may_fork: bool = True
) -> Iterator[Result]:
    """In order. No more than `ahead` items are taken beyond the results that have been given."""
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_ON_WINDOWS)
    numbered, busy, done = enumerate(items), dict[Any, int](), dict[int, Result]()
    with _workers(work, jobs, may_fork) as idle:
        for due in count():
            while True:
                for number, item in islice(numbered, min(len(idle), ahead - len(busy) - len(done))):
                    busy[pipe := idle.pop()] = number
                    with _explaining_death():
                        pipe.send(item)
                if not busy or not (ready := wait(list(busy), 0 if due in done else None)):
                    break
                done |= {busy.pop(pipe): _received(pipe) for pipe in ready}
                idle += ready
            if due not in done:
                return
            yield done.pop(due)


def _received(pipe: Any) -> Any:
    with _explaining_death():
        result, error = pipe.recv()
    if error:
        raise error
    return result


@contextmanager
def _explaining_death() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError) as error:
        raise CamrError("a worker process was ended, perhaps for lack of memory. Pass --jobs 1.") from error


@contextmanager
def _workers(work: Callable[[Any], Any], jobs: int, may_fork: bool) -> Iterator[list[Any]]:
    """A pipe to each. They are ended at once afterwards, whatever they are doing."""
    context: Any = multiprocessing.get_context(None if may_fork else "spawn")
    pipes, processes = [], []
    try:
        for _ in range(jobs):
            ours, theirs = context.Pipe()
            with theirs:
                (process := context.Process(target=_serve, args=(work, theirs), daemon=True)).start()
            pipes.append(ours)
            processes.append(process)
        yield pipes.copy()
    finally:
        for process in processes:
            process.kill()
        for process, pipe in zip(processes, pipes, strict=False):
            process.join()
            pipe.close()


def _serve(work: Callable[[Any], Any], pipe: Any) -> None:
    # An interrupt is left to the first process, or each of the others would print a traceback.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ["OMP_NUM_THREADS"] = "1"
    Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            item = pipe.recv()
            try:
                pipe.send((work(item), None))
            except Exception as error:
                error.add_note(traceback.format_exc())
                pipe.send((None, error))


def _end_with_parent() -> None:
    """If that is killed, this would wait for work, and hold its memory, for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
