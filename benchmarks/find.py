"""`camr find` against `camr convert`, as whole processes, on the sample repeated.

python benchmarks/find.py
"""

import argparse
import subprocess
import sys
import time
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory

from camr.corpus import read, write
from camr.corpus.sample import sample_files

SEARCHES = [[":arg1(把)"], ["(放-* :arg2 *)"], [":arg0"], [":*", "--count", "role"], ["(* :* (* :* (* :* 把)))"]]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("--graphs", type=int, default=15_000)
    options.add_argument("--rounds", type=int, default=3)
    chosen = options.parse_args()
    with TemporaryDirectory() as folder:
        graphs = [graph for path in sample_files() for graph in read(path)]
        write(islice(cycle(graphs), chosen.graphs), corpus := Path(folder, "corpus.txt"))
        commands = [["convert", "--to", "camr"], *(["find", *search] for search in SEARCHES)]
        times = [float("inf")] * len(commands)
        for _ in range(chosen.rounds):
            for place, command in enumerate(commands):
                start = time.perf_counter()
                subprocess.run(
                    [Path(sys.executable).with_name("camr"), *command, corpus], capture_output=True, check=True
                )
                times[place] = min(times[place], time.perf_counter() - start)
    for command, taken in zip(commands, times, strict=True):
        print(f"{' '.join(command)}: {taken:.2f} s, {taken / times[0]:.2f} times convert")


if __name__ == "__main__":
    main()
