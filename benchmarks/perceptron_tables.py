"""Tables 6 and 7 of Sawai, Shindo and Matsumoto on the Little Prince: the perceptron with more and more concept rules.

Each row is a training of a few minutes, kept in a folder of --out; a finished one is not trained again.

Example: python benchmarks/perceptron_tables.py little-prince --dictionary camr_pred_dict.xls --out runs/tables
"""

import argparse
import time
from pathlib import Path

from camr.configs.loading import override
from camr.corpus import read
from camr.eval import score
from camr.parser import Parser, train
from camr.parser.training.data.little_prince import little_prince_files

ROWS = {
    "known": [override("rules.enabled", ["EMPTY", "KNOWN"])],
    "lemma": [override("rules.enabled", ["LEMMA"])],
    "dictionary": [override("rules.enabled", ["LEMMA", "DICT_PRED", "DICT_NOUN"])],
    "default": [],
    "paper-features": ["perceptron.features=paper"],
}
METRICS = ("smatch", "concepts", "align_smatch")


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("data_dir")
    options.add_argument("--out", type=Path, required=True)
    options.add_argument("--dictionary", type=Path, help="the predicate dictionary, for the row 'dictionary'")
    options.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    options.add_argument("--split", choices=("dev", "test"), default="dev")
    options.add_argument("--beam", type=int)
    arguments = options.parse_args()
    if "dictionary" in arguments.rows and not arguments.dictionary:
        options.error("the row 'dictionary' needs --dictionary")
    if not (files := little_prince_files(arguments.data_dir)):
        raise SystemExit(f"{arguments.data_dir} does not hold the Little Prince bank.")
    training, dev, test = files
    gold = read(test if arguments.split == "test" else dev)
    print("| Row | Smatch P / R / F1 | Concepts P / R / F1 | Align-Smatch P / R / F1 | Sentences a CPU second |")
    print("|---" * 5 + "|")
    for row in arguments.rows:
        settings = ROWS[row] + [override("rules.dictionary", arguments.dictionary)] * (row == "dictionary")
        folder = train("perceptron", train=training, dev=dev, out=arguments.out / row, overrides=settings, resume=True)
        parser = Parser.load(folder)
        started = time.process_time()
        parsed = list(parser.parse_many([graph.words for graph in gold], beam=arguments.beam))
        speed = len(gold) / (time.process_time() - started)
        counts = score(parsed, gold, metrics=METRICS).metrics.values()
        cells = [" / ".join(f"{100 * value:.1f}" for value in (c.precision, c.recall, c.f1)) for c in counts]
        print(f"| {row} | {' | '.join(cells)} | {speed:.0f} |", flush=True)


if __name__ == "__main__":
    main()
