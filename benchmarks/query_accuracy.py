"""Exact match of `camr query` on Chinese GeoQuery: the standard split, cross-validation, and curves over size and k.

`nested` is the paper's ten folds, with the settings and the threshold of each chosen inside its training part.

Example: python benchmarks/query_accuracy.py geoquery-zh nested
"""

import argparse
import random
import time
import warnings
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, product
from pathlib import Path

from camr.corpus import InputWarning
from camr.eval.counts import Counts
from camr.tasks.query import Config, Example, score, train
from camr.tasks.query.runs import configure, read_corpus, without_tested

SIZES = (10, 20, 40, 80, 160, 320, 640, 760)
KS = (2, 4, 6, 8, 10)
PUBLISHED = {"precision": 0.8234, "recall": 0.6033}
# Each choice is between the paper's way and this project's.
CHOICES = (
    (
        [
            "rules.extra_gap=0",
            "rules.skip=any",
            "rules.nesting=any",
            "rules.prune=true",
            "alignment.crossing_penalty=0",
        ],
        [
            "rules.extra_gap=2",
            "rules.skip=seen",
            "rules.nesting=seen",
            "rules.prune=false",
            "alignment.crossing_penalty=2",
        ],
    ),
    (["training.features=rules"], ["training.features=shared"]),
    (["alignment.k=10"], ["alignment.k=5"]),
)
MINIMUMS = [tenths / 10 for tenths in range(10)]
INNER_FOLDS = 3
Split = tuple[list[Example], list[Example]]


def folds(examples: Sequence[Example], count: int) -> list[Split]:
    """Shuffled first, because the corpus keeps similar questions together."""
    shuffled = sorted(examples, key=lambda example: int(example.id))
    random.Random(0).shuffle(shuffled)
    return [(without_tested(shuffled, shuffled[fold::count]), shuffled[fold::count]) for fold in range(count)]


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
        print_row(name, counts, f"{seconds / len(splits):.1f}")


def by_minimum(splits: Sequence[Split], names: Sequence[Example], config: Config) -> dict[float, Counts]:
    """Pooled over the splits. Each question is parsed once."""
    totals = dict.fromkeys(MINIMUMS, Counts())
    for training, test in splits:
        parser = train(training, names, config)
        parses = [parser.parse(example.question) for example in test]
        for minimum in totals:
            forms = (parse.form if parse and parse.probability >= minimum else None for parse in parses)
            predicted = [replace(example, form=form, productions=()) for example, form in zip(test, forms, strict=True)]
            totals[minimum] += score(predicted, test)
    return totals


def margin(counts: Counts) -> float:
    """Over the paper, in whichever of precision and recall is nearer to it."""
    return min(getattr(counts, name) - figure for name, figure in PUBLISHED.items())


def nested(tenths: Sequence[Split], names: Sequence[Example], configs: Sequence[Config]) -> None:
    total = Counts()
    for number, (training, test) in enumerate(tenths, 1):
        tried = [by_minimum(folds(training, INNER_FOLDS), names, config) for config in configs]
        best, minimum = max(product(range(len(configs)), MINIMUMS), key=lambda pair: margin(tried[pair[0]][pair[1]]))
        config = configs[best]
        counts = by_minimum([(training, test)], names, config)[minimum]
        settings = f"skip {config.rules.skip}, features {config.training.features}, k = {config.alignment.k}"
        print_row(f"fold {number}: {settings}, probability {minimum} or more", counts)
        total += counts
    print_row("nested", total)


def print_row(name: str, counts: Counts, seconds: str = "") -> None:
    scores = " | ".join(f"{100 * value:.1f}" for value in (counts.precision, counts.recall, counts.f1))
    print(f"| {name} | {scores} | {counts.matched} / {counts.predicted} / {counts.gold} | {seconds} |", flush=True)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data_dir", type=Path)
    options.add_argument("experiment", choices=("nested", "held-out", "split", "folds", "sizes", "k"))
    options.add_argument("--recipe", default="geoquery")
    options.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options.add_argument("--folds", type=int, default=10, choices=range(1, 11), help="run only the first so many")
    arguments = options.parse_args()
    warnings.simplefilter("ignore", InputWarning)  # Each of hundreds of trainings would repeat them.
    config = configure(arguments.recipe, arguments.set, arguments.data_dir)
    corpus = read_corpus(config.data, arguments.data_dir)
    tenths = folds([*corpus.train, *corpus.test], 10)[: arguments.folds]
    print("| Run | Precision | Recall | F1 | Right / parsed / all | CPU seconds a training |\n" + "|---" * 6 + "|")
    if arguments.experiment == "nested":
        grid = ([*arguments.set, *chain(*choice)] for choice in product(*CHOICES))
        nested(tenths, corpus.names, [configure(arguments.recipe, each, arguments.data_dir) for each in grid])
    elif arguments.experiment == "sizes":
        for size in SIZES:
            measure(f"{size} questions", [(rest[:size], test) for rest, test in tenths], corpus.names, config)
    elif arguments.experiment == "k":
        for k in KS:
            varied = configure(arguments.recipe, [*arguments.set, f"alignment.k={k}"], arguments.data_dir)
            measure(f"k = {k}", tenths, corpus.names, varied)
    else:
        quarters = folds(corpus.train, 4)[: arguments.folds]
        standard = (without_tested(corpus.train, corpus.test), corpus.test)
        splits = {"held-out": quarters, "split": [standard], "folds": tenths}[arguments.experiment]
        measure(arguments.experiment, splits, corpus.names, config, (0.7, 0.9))


if __name__ == "__main__":
    main()
