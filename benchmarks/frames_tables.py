"""Print tables 2 to 5 of Chen et al., and what each rule adds. 'Frames' in docs/tasks.md quotes them.

python benchmarks/frames_tables.py [SENTENCES]           # train on the even sentences, test on the odd ones
python benchmarks/frames_tables.py [SENTENCES] --tune    # cross-validate the L2 weight on the even ones alone
"""

import argparse
from collections.abc import Iterable, Sequence

from camr.cli.exits import run
from camr.eval.counts import Counts
from camr.tasks.frames import SAMPLE, Labeller, Sentence, load_recipe, odd_even_split, read, score
from camr.tasks.frames.sentence import LAYERS, split_fold
from camr.tasks.frames.templates import TEMPLATES

FOLDS = 5


def measure(
    training: Sequence[Sentence], testing: Sequence[Sentence], recipe: str, *settings: str
) -> dict[str, Counts]:
    labeller = Labeller.train(training, load_recipe(recipe, settings))
    return score([labeller.label(sentence) for sentence in testing], testing)


def print_table(title: str, header: Sequence[str], rows: Iterable[tuple[str, Iterable[float]]]) -> None:
    print(f"### {title}\n\n| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}")
    for name, fractions in rows:
        print(f"| {name} | {' | '.join(f'{100 * fraction:.1f}' for fraction in fractions)} |", flush=True)
    print()


def print_scores(title: str, by_template: Iterable[tuple[str, Counts]]) -> None:
    rows = ((name, (counts.precision, counts.recall, counts.f1)) for name, counts in by_template)
    print_table(title, ("Template", "Precision", "Recall", "F1"), rows)


def print_results(training: Sequence[Sentence], testing: Sequence[Sentence]) -> None:
    for number, layer in enumerate(LAYERS, 2):
        rows = ((name, measure(training, testing, "plain", f"templates.{layer}={name}")[layer]) for name in TEMPLATES)
        print_scores(f"Table {number}: the {layer} layer", rows)
    print_scores(
        "Table 5: the function layer with all rules", [("T8", measure(training, testing, "paper")["function"])]
    )
    by_rule = {rule: measure(training, testing, "plain", f"rules=['{rule}']") for rule in load_recipe("paper").rules}
    print_table(
        "F1 with one rule at a time",
        ("Rule", *LAYERS),
        ((f"`{rule}`", [counts.f1 for counts in scores.values()]) for rule, scores in by_rule.items()),
    )


def cross_validate(sentences: Sequence[Sentence], l2: float) -> list[float]:
    folds = [measure(*split_fold(sentences, fold, FOLDS), "paper", f"training.l2={l2}") for fold in range(FOLDS)]
    return [sum((scores[layer] for scores in folds), Counts()).f1 for layer in LAYERS]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("sentences", nargs="?", default=SAMPLE, help="labelled sentences; by default, the sample")
    options.add_argument("--tune", action="store_true", help="cross-validate the L2 weight")
    options.add_argument("--encoding", help="the file's encoding, such as gb18030")
    arguments = options.parse_args()
    training, testing = odd_even_split(read(arguments.sentences, encoding=arguments.encoding))
    if arguments.tune:
        rows = ((str(l2), cross_validate(training, l2)) for l2 in (0.0001, 0.001, 0.01, 0.1, 1.0))
        print_table(f"F1 in {FOLDS}-fold cross-validation on the training half", ("L2", *LAYERS), rows)
    else:
        print_results(training, testing)


if __name__ == "__main__":
    run(main)
