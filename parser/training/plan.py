"""All that is settled before a model is made: the data, the oracle's actions and the device. A dry run ends here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from camr.corpus.errors import ConfigError, InputError, ModelError, TrainingError
from camr.parser.kinds import check_inputs, place_run
from camr.parser.model import Placement
from camr.parser.store.learnt import Learnt
from camr.parser.training.ancestry import learnt_by, starting_model
from camr.parser.training.data.corpus import Corpus, load_corpus, refuse_or_skip
from camr.parser.training.data.derivations import derive_all
from camr.parser.training.first_stage import first_stage_graphs, first_stage_remarks, with_first_stage
from camr.parser.training.objective import Objective
from camr.parser.training.observer import TRAINED_ON, Row
from camr.parser.training.run import Run
from camr.parser.training.settling import idle_settings, settle
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import Derivation

_NAMES_LISTED = 12


@dataclass(frozen=True)
class RunPlan:
    run: Run
    objective: Objective
    corpus: Corpus
    inherited: Learnt  # By the starting model and its ancestors.
    learnt: Learnt  # By those, and by the model that it makes.
    derivations: list[Derivation]
    lexicon: Lexicon
    placement: Placement

    def lines(self) -> list[str]:
        return [*self.file_lines(), *self.count_lines(), str(self.placement)]

    def file_lines(self) -> list[str]:
        """These go on the run's card too, so they name none of the user's folders."""
        corpus, width = self.corpus, max(map(len, self.corpus.files))
        lines = [f"{name:<{width}} {len(f.graphs):>7,}  {f.name}" for name, own in corpus.files.items() for f in own]
        for reason, names in corpus.passed_over.items():
            rest = f" and {len(names) - _NAMES_LISTED:,} more" if len(names) > _NAMES_LISTED else ""
            lines.append(f"Passed over, {reason}: {', '.join(names[:_NAMES_LISTED])}{rest}.")
        return list(map(_printable, lines))

    def count_lines(self) -> list[str]:
        """These go on an exported card too, so they name no file."""
        corpus, sizes = self.corpus, self.corpus.sizes
        shares = (
            f"{name} {each.found:,} ({each.found / (sizes[name] + each.unscored):.1%})"
            for name, each in corpus.overlap.items()
        )
        counts = f"Sentences: {', '.join(f'{name} {size:,}' for name, size in sizes.items())}."
        return list(map(_printable, (f"Also in the training data: {', '.join(shares)}.", *corpus.remarks, counts)))

    def marks(self, name: str) -> Row:
        """What goes with each score of a set, if it is a training score."""
        return {TRAINED_ON: count} if (count := self.corpus.overlap[name].scored) else {}

    def as_dict(self) -> dict[str, Any]:
        corpus = self.corpus
        files = [
            {"path": str(file.path), "split": name, "sentences": len(file.graphs)}
            for name, own in corpus.files.items()
            for file in own
        ]
        return {
            "sentences": corpus.sizes,
            "overlap": {name: each.found for name, each in corpus.overlap.items()},
            "unscored": {name: each.unscored for name, each in corpus.overlap.items()},
            "training_scores": [name for name, each in corpus.overlap.items() if each.scored],
            "files": files,
            "passed_over": corpus.passed_over,
            "remarks": [*corpus.remarks, *filter(None, [self.placement.remark])],
            "device": self.placement.device,
            "precision": self.placement.precision,
        }


def make_plan(run: Run, objective: Objective, note: Callable[[str], None]) -> RunPlan:
    """`note` hears of each graph that is skipped."""
    objective.check(run.config)
    if run.config.model == "perceptron" and run.config.training.start_from:
        remedy = "Unset training.start_from, and pass both corpora as --train."
        raise ConfigError(f"A perceptron cannot start from another model. {remedy}")
    # The starting model may be gone, or be a new release's. The run's own has its shape, and what it had learnt.
    own = run.saved_model() if run.config.training.start_from else None
    try:
        start = starting_model(run.config)
    except ModelError:
        if not own:
            raise
        start = own
    inherited = learnt_by(start, objective)
    corpus = load_corpus(run.config.data, objective, note, run.begun, inherited)
    scored = list(chain(corpus.dev, *corpus.tests.values()))
    if not run.begun:
        run.adopt(with_first_stage(run.config, corpus.train, scored, run.chosen))
        if not start and (start := starting_model(run.config)):
            inherited = learnt_by(start, objective)
    run.adopt(settle(run.config, run.given, own or start))
    config, placement = run.config, place_run(run.config)
    run.check_data(corpus)
    for line in run.notes:
        note(line)
    if idle := idle_settings(config, run.given):
        note(f"Warning: this model has no use for {', '.join(idle)}.")
    added = first_stage_graphs(config, corpus.train, scored)
    corpus.remarks.extend(first_stage_remarks(config, added))
    learnt = inherited.extended(graph.words for graph in (*corpus.train, *added))
    objective.learn(corpus.train)
    check_inputs(config, scored)
    # A finished run learns nothing more, and its dictionary may be gone. Its card still counts any skipped graphs.
    if is_over(run, objective) and not config.data.skip_unreadable:
        return RunPlan(run, objective, corpus, inherited, learnt, [], Lexicon(), placement)
    faults: list[InputError] = []
    derivations, lexicon = derive_all([*corpus.marked_train(), *added], config.rules, faults.append)
    refuse_or_skip(faults, config.data.skip_unreadable, note)
    if len(faults) == len(corpus.train):
        raise TrainingError("No graph is left to train on. See what camr check says of the corpus.")
    if faults:
        corpus.remarks.append(f"Leaving out {len(faults):,} of the training graphs, which no actions can build.")
    return RunPlan(run, objective, corpus, inherited, learnt, derivations, lexicon, placement)


def _printable(line: str) -> str:
    return "".join(char if char.isprintable() else "\ufffd" for char in line)


def best_row(history: Sequence[Row], objective: Objective) -> Row:
    """The earliest of the epochs with the highest dev score."""
    return max(history, key=lambda row: row[objective.metrics[0][0]])


def is_over(run: Run, objective: Objective) -> bool:
    # The starting model is left aside here, since training may dip below it for many epochs before it gains.
    done, settings, trained = run.epochs_done, run.config.training, [row for row in run.history if row["epoch"]]
    return done > 0 and (done >= settings.epochs or done - best_row(trained, objective)["epoch"] >= settings.patience)
