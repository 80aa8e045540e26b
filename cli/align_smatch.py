"""`align-smatch`: the options and the output of the CAMRP shared task's scorer."""

import argparse
import gc
from typing import Any

from camr.cli.exits import run
from camr.cli.score_tables import warn_of_bounds
from camr.corpus.formats import READERS


def main() -> None:
    run(_score)


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 0 or more")
    return int(text)


class _Once(argparse.Action):
    """Left alone, argparse keeps the last of a repeated option and drops the others."""

    is_given = False

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        if self.is_given:
            raise argparse.ArgumentError(self, "it was given twice. Give it once.")
        self.is_given = True
        setattr(namespace, self.dest, values)


def _options() -> argparse.Namespace:
    # argparse, as in that scorer, so that `-lf` and abbreviated options in users' scripts mean the same here.
    parser = argparse.ArgumentParser(
        prog="align-smatch",
        description="Align-Smatch, counted and printed as by the CAMRP shared task's scorer. `camr score` does more.",
        epilog="Example: align-smatch -f predicted.tsv gold.tsv -lf max_len.txt --pr",
    )
    parser.register("action", None, _Once)
    parser.add_argument("-f", nargs=2, required=True, metavar=("PREDICTED", "GOLD"), help="the two files")
    parser.add_argument("-lf", metavar="MAX_LEN", help="id<TAB>word count lines; needed when both files are tuples")
    parser.add_argument("-r", type=_count, help="restarts; accepted and not needed, since the search is exact")
    parser.add_argument("--significant", type=_count, default=2, metavar="N", help="decimal places (default: 2)")
    parser.add_argument("--ms", action="store_true", help="print a line for each sentence, after its id")
    parser.add_argument("--pr", action="store_true", help="print precision and recall too")
    parser.add_argument("--encoding", help="the files' encoding, if it is not UTF-8")
    parser.add_argument("--from", dest="format", choices=READERS, help="the predicted file's format, if in doubt")
    parser.add_argument("--gold-from", dest="gold_format", choices=READERS, help="the gold file's")
    classes = parser.add_mutually_exclusive_group()
    for name, held in (("instance", "concepts"), ("attribute", "anchors"), ("relation", "edges, their words and tops")):
        classes.add_argument(f"--just{name}", dest="only", action="store_const", const=name, help=f"score {held} only")
    return parser.parse_args()


def _score() -> None:
    from camr.eval import Scores, SentenceScores, read_pairs
    from camr.eval.shared_task import score_as_shared_task

    options = _options()
    gc.disable()  # Graphs hold no cycles.

    def line(scored: Scores | SentenceScores) -> str:
        counts, best = scored.align_smatch, scored.at_most("align_smatch")
        shown = {"Precision": counts.precision, "Recall": counts.recall} if options.pr else {}
        shown["F-score"] = counts.f1
        text = "  ".join(f"{name}: {fraction:.{options.significant}f}" for name, fraction in shown.items())
        return text + (f"  (a lower bound; F-score at most {best.f1:.{options.significant}f})" if best else "")

    formats = {"format": options.format, "gold_format": options.gold_format}
    pairs = read_pairs(*options.f, lengths=options.lf, encoding=options.encoding, **formats)
    scores = score_as_shared_task(pairs, options.only)
    if options.ms:
        for sentence in scores.sentences:
            print(sentence.id, line(sentence))
    else:
        print(line(scores))
    warn_of_bounds(scores)
