"""What 100,000 terms cost: loading them and parsing raw text, against parsing alone.

python benchmarks/terms.py zh-base
"""

import argparse
import random
import time

from camr.corpus import read
from camr.corpus.sample import sample_files
from camr.parser import Parser
from camr.parser.text.term_lists import read_terms


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("model")
    options.add_argument("--terms", type=int, default=100_000)
    options.add_argument("--rounds", type=int, default=5)
    chosen = options.parse_args()
    graphs = [graph for path in sample_files("test") for graph in read(path)]
    texts, draw = ["".join(graph.words) for graph in graphs] * 2, random.Random(1)
    # The text's own names, and strings that begin as the text does, so that look-ups seldom end at once.
    lines = {entity.text: entity.type for graph in graphs for entity in graph.entities() if len(entity.text) > 1}
    whole = "".join(texts)
    while len(lines) < chosen.terms:
        at = draw.randrange(len(whole))
        lines.setdefault(whole[at : at + 2] + "".join(draw.choices(whole, k=draw.randint(2, 8))), "product")
    start = time.perf_counter()
    terms = read_terms(lines)
    reading = time.perf_counter() - start
    parsers, times = [Parser.load(chosen.model), Parser.load(chosen.model, terms=terms)], [float("inf")] * 2
    for _ in range(chosen.rounds):
        for side, parser in enumerate(parsers):
            start = time.perf_counter()
            list(parser.parse_many(texts, segmented=False))
            times[side] = min(times[side], time.perf_counter() - start)
    print(f"{len(texts):,} sentences take {times[0]:.1f} s, and {times[1] / times[0]:.3f} times that with the terms.")
    print(f"Reading the terms takes {reading:.2f} s, once.")


if __name__ == "__main__":
    main()
