"""`camr predict` as a whole process: the wait for one sentence's graph, and peak memory as the input grows.

python benchmarks/predict_command.py wait runs/quick
python benchmarks/predict_command.py memory runs/quick
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from workload import raw_lines

CAMR = Path(sys.executable).with_name("camr")


def seconds_to_first_line(command: list[str | Path], text: str) -> float:
    started = time.perf_counter()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdin and process.stdout
        process.stdin.write(text.encode())
        process.stdin.close()
        if not process.stdout.readline():
            sys.exit(f"{' '.join(map(str, command))} printed nothing. Run it to see why.")
        seconds = time.perf_counter() - started
        process.stdout.read()
    return seconds


def wait(model: str) -> None:
    commands: dict[str, list[str | Path]] = {
        "import torch": [sys.executable, "-uc", "import torch; print()"],
        "camr predict": [CAMR, "predict", model],
        "camr predict --precision fp32": [CAMR, "predict", model, "--precision", "fp32"],
    }
    times = {name: min(seconds_to_first_line(own, raw_lines(1)) for _ in range(3)) for name, own in commands.items()}
    for name, seconds in times.items():
        print(f"{name}: {seconds:.1f} s, {seconds / times['import torch']:.1f} times the import")


def peak_megabytes(model: str, count: int) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "input.txt").write_text(raw_lines(count), "utf-8")
        process = subprocess.Popen([CAMR, "predict", model, f"{scratch}/input.txt", "-o", f"{scratch}/graphs.txt"])
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("camr predict failed.")
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def memory(model: str, count: int) -> None:
    peak_megabytes(model, 1)  # The first use prepares the encoder, whose peak would hide any growth.
    small, large = peak_megabytes(model, count), peak_megabytes(model, 10 * count)
    print(f"{count:,} sentences: {small:.0f} MB; {10 * count:,}: {large:.0f} MB; {large / small - 1:+.1%}")


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("job", choices=("wait", "memory"))
    options.add_argument("model")
    options.add_argument("--sentences", type=int, default=1000)
    chosen = options.parse_args()
    if chosen.job == "wait":
        wait(chosen.model)
    else:
        memory(chosen.model, chosen.sentences)


if __name__ == "__main__":
    main()
