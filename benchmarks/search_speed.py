"""What search costs on one core: a beam against greedy parsing, and greedy parsing outside an int8 encoder.

    python benchmarks/search_speed.py zh-base

The sentences are the sample's test part, repeated, as raw text. The sides take turns, so that a change in the machine's
speed falls on both.
"""

import argparse
import os
import time
from collections import deque
from collections.abc import Sequence
from functools import cache
from unittest.mock import patch

from workload import raw_lines

from camr.parser import Parser

WARM_UP = 200  # Enough sentences to meet a number, whose library is imported once.


def milliseconds(parser: Parser, texts: Sequence[str], beam: int) -> float:
    """The processor's time for a sentence."""
    started = time.process_time()
    deque(parser.parse_many(texts, beam=beam, segmented=False), maxlen=0)
    return 1000 * (time.process_time() - started) / len(texts)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("model", nargs="?", default="zh-base")
    options.add_argument("--beam", type=int, default=4)
    options.add_argument("--sentences", type=int, default=800)
    options.add_argument("--rounds", type=int, default=2, help="the quickest round of each side counts")
    chosen = options.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"  # In time, since torch is not imported until a model is loaded.
    parser, texts = Parser.load(chosen.model, device="cpu"), raw_lines(chosen.sentences).splitlines()
    milliseconds(parser, texts[:WARM_UP], 1)
    rounds = [[milliseconds(parser, texts, beam) for beam in (1, chosen.beam)] for _ in range(chosen.rounds)]
    greedy, wide = map(min, zip(*rounds, strict=True))
    print(f"Greedy: {greedy:.1f} ms a sentence, with the encoder")
    print(f"Beam {chosen.beam}: {wide:.1f} ms, {wide / greedy:.2f} times as long")
    if parser.placement.precision == "int8":
        from camr.parser.network.encoder.int8 import Int8Encoder

        with patch.object(Int8Encoder, "run", cache(Int8Encoder.run)):
            outside = min(milliseconds(parser, texts, 1) for _ in range(1 + chosen.rounds))
        print(f"Greedy, with the encoder's layers remembered: {outside:.1f} ms, {outside / greedy:.0%} of the whole")


if __name__ == "__main__":
    main()
