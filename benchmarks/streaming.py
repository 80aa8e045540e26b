"""Time and peak memory of `camr convert` on an input and on ten times that input, for each format it reads.

With --model, the same for `camr predict`.

Example: python benchmarks/streaming.py --graphs 2000 --model zh-base
"""

import argparse
import os
import subprocess
import sys
import tempfile
from itertools import cycle, islice
from pathlib import Path

from camr.corpus import read, write
from camr.corpus.formats import TWO_WAY
from camr.corpus.sample import sample_files

# A child's peak starts from its parent's size, so a small process in between starts the command and reports on it.
_LAUNCHER = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN); print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
)


def measure(*arguments: str | os.PathLike[str]) -> tuple[float, float]:
    """The CPU seconds and peak megabytes of one `camr` command."""
    command = [sys.executable, "-c", _LAUNCHER, Path(sys.executable).with_name("camr"), *arguments]
    seconds, peak = subprocess.check_output(command, text=True).split()
    return float(seconds), int(peak) / (2**20 if sys.platform == "darwin" else 2**10)


def print_row(name: str, runs: list[tuple[float, float]]) -> None:
    (start, _), (small, small_peak), (large, large_peak) = runs
    ratio = (large - start) / (small - start)
    print(f"| {name} | {small:.1f} / {large:.1f} | {ratio:.1f} | {small_peak:.0f} / {large_peak:.0f} |", flush=True)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--graphs", type=int, default=2000, help="the size of the smaller input")
    options.add_argument("--model", help="a model folder to parse with")
    chosen = options.parse_args()
    count = chosen.graphs
    sample = read(sample_files("test")[0])
    print(f"| Input | CPU seconds, {count:,} / {10 * count:,} graphs | Ratio without start-up | Peak MB |")
    print("|---" * 4 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        source, output, words = (Path(scratch, name) for name in ("input", "output", "words"))
        words.write_text("".join(f"{graph.id}\t{' '.join(graph.words)}\n" for graph in sample), "utf-8")
        for format in TWO_WAY:
            runs = []
            for size in (1, count, 10 * count):
                write(islice(cycle(sample), size), source, format)
                runs.append(measure("convert", source, "--to", "camr", "--sentences", words, "-o", output))
            print_row(format, runs)
        if chosen.model:
            runs = []
            for size in (1, count, 10 * count):
                source.write_text("".join(f"{''.join(g.words)}\n" for g in islice(cycle(sample), size)), "utf-8")
                runs.append(measure("predict", chosen.model, source, "-o", output))
            print_row("raw text, to `camr predict`", runs)


if __name__ == "__main__":
    main()
