"""Exact match of `camr query` on Chinese GeoQuery: the standard split, cross-validation, and curves over size and k.

Example: python benchmarks/query_accuracy.py geoquery-zh folds
"""

import argparse
import random
import time
from collections.abc import Sequence
from pathlib import Path

from camr.eval.counts import Counts
from camr.tasks.query import Config, Example, score, train
from camr.tasks.query.runs import configure, read_corpus

SIZES = (10, 20, 40, 80, 160, 320, 640, 792)
KS = (2, 4, 6, 8, 10)
Split = tuple[list[Example], list[Example]]


def folds(examples: Sequence[Example], count: int) -> list[Split]:
    """Shuffled first, because the corpus keeps similar questions together."""
    shuffled = sorted(examples, key=lambda example: int(example.id))
    random.Random(0).shuffle(shuffled)
    return [
        ([e for at, e in enumerate(shuffled) if at % count != fold], shuffled[fold::count]) for fold in range(count)
    ]


def measure(
    label: str, splits: Sequence[Split], names: Sequence[Example], config: Config, minimums: Sequence[float] = ()
) -> None:
    """Print a row of counts pooled over the splits, and one more for each minimum probability."""
    totals = dict.fromkeys((None, *minimums), Counts())
    seconds = 0.0
    for training, test in splits:
        started = time.process_time()
        parser = train(training, names, config)
        seconds += time.process_time() - started
        for minimum in totals:
            totals[minimum] += score(parser.predict(test, minimum), test)
    for minimum, counts in totals.items():
        name = label if minimum is None else f"{label}, probability {minimum} or more"
        scores = " | ".join(f"{100 * value:.1f}" for value in (counts.precision, counts.recall, counts.f1))
        sizes = f"{counts.matched} / {counts.predicted} / {counts.gold}"
        print(f"| {name} | {scores} | {sizes} | {seconds / len(splits):.1f} |", flush=True)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data_dir", type=Path)
    options.add_argument("experiment", choices=("held-out", "split", "folds", "sizes", "k"))
    options.add_argument("--recipe", default="geoquery")
    options.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options.add_argument("--folds", type=int, default=10, choices=range(1, 11), help="run only the first so many")
    arguments = options.parse_args()
    config = configure(arguments.recipe, arguments.set, arguments.data_dir)
    corpus = read_corpus(config.data, arguments.data_dir)
    tenths = folds([*corpus.train, *corpus.test], 10)[: arguments.folds]
    print("| Run | Precision | Recall | F1 | Right / parsed / all | CPU seconds a training |\n" + "|---" * 6 + "|")
    if arguments.experiment == "sizes":
        for size in SIZES:
            measure(f"{size} questions", [(rest[:size], test) for rest, test in tenths], corpus.names, config)
    elif arguments.experiment == "k":
        for k in KS:
            varied = configure(arguments.recipe, [*arguments.set, f"alignment.k={k}"], arguments.data_dir)
            measure(f"k = {k}", tenths, corpus.names, varied)
    else:
        quarters = folds(corpus.train, 4)[: arguments.folds]
        splits = {"held-out": quarters, "split": [(corpus.train, corpus.test)], "folds": tenths}[arguments.experiment]
        measure(arguments.experiment, splits, corpus.names, config, (0.7, 0.9))


if __name__ == "__main__":
    main()
