"""How parsing a file gains from cores, on Linux: measured on those that there are, and on paper for sixteen.

    python benchmarks/cores.py zh-base

The serial share is the first process's part of all the processor time, while others parse. Loading is left out.
"""

import argparse
import gc
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context, set_start_method
from pathlib import Path

from workload import raw_lines

from camr.corpus import write
from camr.parser import Parser
from camr.parser.files import parse_file

MANY = 16


def timed(model: str, path: Path, cores: list[int], jobs: int) -> tuple[float, float]:
    """The seconds, and this process's share of the processor time."""
    os.sched_setaffinity(0, cores)
    os.environ["OMP_NUM_THREADS"] = str(len(cores))
    set_start_method("fork", force=True)
    parser = Parser.load(model, device="cpu")
    gc.freeze()
    started, before = time.perf_counter(), os.times()
    write(parse_file(parser, path, print, jobs=jobs), path.with_name("graphs.txt"))
    spent = [now - then for now, then in zip(os.times()[:4], before, strict=False)]
    return time.perf_counter() - started, sum(spent[:2]) / sum(spent)


def afresh(model: str, path: Path, cores: list[int], jobs: int) -> tuple[float, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(timed, model, path, cores, jobs).result()


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("model", nargs="?", default="zh-base")
    options.add_argument("--sentences", type=int, default=5000)
    chosen, cores = options.parse_args(), sorted(os.sched_getaffinity(0))
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "input.txt")).write_text(raw_lines(chosen.sentences), "utf-8")
        sides = (cores[:1], 1), (cores, 1), (cores, len(cores))
        (alone, _), (threads, _), (processes, serial) = (afresh(chosen.model, path, *side) for side in sides)
    print(f"One core: {chosen.sentences / alone:.0f} sentences a second")
    print(f"{len(cores)} cores: {alone / threads:.2f} times that in threads, {alone / processes:.2f} in processes")
    print(f"Serial share {serial:.1%}: by Amdahl's law, {1 / (serial + (1 - serial) / MANY):.1f} times on {MANY} cores")


if __name__ == "__main__":
    main()
