"""All that is settled before a model is made: the data, the oracle's actions and the device. A dry run ends here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from camr.corpus.errors import InputError, TrainingError
from camr.parser.model import Placement
from camr.parser.registry import check_inputs, place_run
from camr.parser.training.data import Corpus, load_corpus, refuse_or_skip
from camr.parser.training.derivations import derive_all
from camr.parser.training.objective import Objective
from camr.parser.training.observer import Row
from camr.parser.training.run import Run
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import Derivation

_NAMES_LISTED = 12


@dataclass(frozen=True)
class RunPlan:
    run: Run
    objective: Objective
    corpus: Corpus
    fingerprint: str
    derivations: list[Derivation]
    lexicon: Lexicon
    placement: Placement

    def lines(self) -> list[str]:
        """These go on the model card too, so they name none of the user's folders."""
        corpus, sizes, width = self.corpus, self.corpus.sizes, max(map(len, self.corpus.files))
        lines = [f"{name:<{width}} {len(f.graphs):>7,}  {f.name}" for name, own in corpus.files.items() for f in own]
        for reason, names in corpus.passed_over.items():
            rest = f" and {len(names) - _NAMES_LISTED:,} more" if len(names) > _NAMES_LISTED else ""
            lines.append(f"Passed over, {reason}: {', '.join(names[:_NAMES_LISTED])}{rest}.")
        shared = ", ".join(f"{name} {count:,} ({count / sizes[name]:.1%})" for name, count in corpus.overlap.items())
        lines += corpus.remarks
        lines.append(f"Sentences: {', '.join(f'{name} {size:,}' for name, size in sizes.items())}.")
        lines += f"Also in training: {shared}.", str(self.placement)
        return ["".join(char if char.isprintable() else "\ufffd" for char in line) for line in lines]

    def as_dict(self) -> dict[str, Any]:
        corpus = self.corpus
        files = [
            {"path": str(file.path), "split": name, "sentences": len(file.graphs)}
            for name, own in corpus.files.items()
            for file in own
        ]
        return {
            "sentences": corpus.sizes,
            "overlap": corpus.overlap,
            "files": files,
            "passed_over": corpus.passed_over,
            "remarks": [*corpus.remarks, *filter(None, [self.placement.remark])],
            "device": self.placement.device,
            "precision": self.placement.precision,
        }


def make_plan(run: Run, objective: Objective, note: Callable[[str], None]) -> RunPlan:
    """`note` hears of each graph that is skipped."""
    config = run.config
    objective.check(config)
    placement = place_run(config)
    corpus = load_corpus(config.data, objective, note, begun_on=run.fingerprint)
    fingerprint = corpus.fingerprint()
    run.check_data(fingerprint)
    objective.learn(corpus.train)
    check_inputs(config, chain(corpus.dev, *corpus.tests.values()))
    # A finished run learns nothing more, and its dictionary may be gone. Its card still counts any skipped graphs.
    if is_over(run, objective) and not config.data.skip_unreadable:
        return RunPlan(run, objective, corpus, fingerprint, [], Lexicon(), placement)
    faults: list[InputError] = []
    derivations, lexicon = derive_all(corpus.marked_train(), config.rules, faults.append)
    refuse_or_skip(faults, config.data.skip_unreadable, note)
    if not derivations:
        raise TrainingError("No graph is left to train on. See what camr check says of the corpus.")
    if faults:
        corpus.remarks.append(f"Leaving out {len(faults):,} of the training graphs, which no actions can build.")
    return RunPlan(run, objective, corpus, fingerprint, derivations, lexicon, placement)


def best_row(history: Sequence[Row], objective: Objective) -> Row:
    """The earliest of the epochs with the highest dev score."""
    return max(history, key=lambda row: row[objective.metrics[0][0]])


def is_over(run: Run, objective: Objective) -> bool:
    done, settings = len(run.history), run.config.training
    return done > 0 and (
        done >= settings.epochs or done - best_row(run.history, objective)["epoch"] >= settings.patience
    )
