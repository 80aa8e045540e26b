"""The one training loop: an epoch, its dev scores, the best model, a checkpoint."""

import json
import os
import time
from collections.abc import Sequence
from contextlib import closing
from functools import partial

from camr.corpus.errors import InputError, TrainingError
from camr.corpus.graph import Graph
from camr.parser.folder import reading_model
from camr.parser.model import Learner, Utterance
from camr.parser.registry import load_model, make_learner
from camr.parser.training.card import write_card
from camr.parser.training.data import Corpus, refuse_or_skip
from camr.parser.training.derivations import derive_all
from camr.parser.training.objective import Objective
from camr.parser.training.observer import Observer, Row
from camr.parser.training.plot import write_plot
from camr.parser.training.run import Run
from camr.parser.training.tracking import Tracker


def is_writer() -> bool:
    """Of the processes that torchrun or accelerate starts, only the first writes and speaks."""
    return os.environ.get("RANK", "0") == "0"


def fit(run: Run, corpus: Corpus, objective: Objective, observer: Observer) -> None:
    fingerprint = corpus.fingerprint()
    run.check_data(fingerprint)
    observer.note(f"Training on {len(corpus.train):,} sentences, with {len(corpus.dev):,} for dev, into {run.folder}.")
    for count, row in enumerate(run.history, 1):
        observer.epoch(row, best_row(run.history[:count], objective) is row)
    try:
        if not _is_over(run, objective):
            with closing(_start(run, corpus, observer)) as learner:
                if is_writer():
                    run.begin(fingerprint)
                with closing(Tracker(run, observer.note, enabled=is_writer())) as tracker:
                    while not _is_over(run, objective):
                        _run_epoch(learner, run, corpus, objective, observer, tracker)
        if is_writer():
            _finish(run, corpus, objective, observer)
    except OSError as error:
        problem = f"{error.filename or run.folder}: {error.strerror or error}"
        remedy = "Any best model so far is intact. Free some space or mend the path, then go on with --resume."
        raise TrainingError(f"Training stopped at {problem}. {remedy}") from error


def best_row(history: Sequence[Row], objective: Objective) -> Row:
    """The earliest of the epochs with the highest dev score."""
    return max(history, key=lambda row: row[objective.metrics[0][0]])


def _is_over(run: Run, objective: Objective) -> bool:
    done, settings = len(run.history), run.config.training
    return done > 0 and (
        done >= settings.epochs or done - best_row(run.history, objective)["epoch"] >= settings.patience
    )


def _start(run: Run, corpus: Corpus, observer: Observer) -> Learner:
    config = run.config
    faults: list[InputError] = []
    derivations, lexicon = derive_all(corpus.train, config.rules, faults.append)
    refuse_or_skip(faults, config.data.skip_unreadable, observer.note)
    if not derivations:
        raise TrainingError("No graph is left to train on. See what camr check says of the corpus.")
    learner = make_learner(config, derivations, lexicon)
    if run.history:
        with reading_model(run.folder):
            learner.load_checkpoint(run.checkpoint)
    return learner


def _run_epoch(
    learner: Learner, run: Run, corpus: Corpus, objective: Objective, observer: Observer, tracker: Tracker
) -> None:
    epoch, started = len(run.history) + 1, time.monotonic()
    show_progress = partial(observer.progress, epoch, run.config.training.epochs)
    show_progress(0)
    loss = learner.train_epoch(epoch, show_progress)
    predicted = learner.parse(_utterances(corpus.dev))
    row = {"epoch": epoch, "loss": loss, **objective.measure(predicted, corpus.dev)}
    run.history.append(row | {"seconds": round(time.monotonic() - started, 1)})
    is_best = best_row(run.history, objective) is run.history[-1]
    if not is_writer():
        return
    # The checkpoint comes after the model: a run killed between them does this epoch again, and saves it again.
    if is_best:
        learner.save_model(run.folder)
        objective.report(predicted, corpus.dev, run.folder, epoch)
        write_card(run, corpus, objective, run.history[-1])
    learner.save_checkpoint(run.checkpoint, {"history": json.dumps(run.history)})
    _write_history(run, objective)
    observer.epoch(run.history[-1], is_best)
    tracker.log(run.history[-1], predicted if is_best else [], corpus.dev)


def _finish(run: Run, corpus: Corpus, objective: Objective, observer: Observer) -> None:
    _write_history(run, objective)
    best = best_row(run.history, objective)
    if len(run.history) < run.config.training.epochs:
        observer.note(f"Stopped early: no better dev score in {run.config.training.patience} epochs.")
    observer.note(f"The best model, of epoch {best['epoch']}, is in {run.folder}.")
    if corpus.test:
        scores = objective.measure(_parse_with_saved(run, corpus.test), corpus.test)
        write_card(run, corpus, objective, best, scores)
        observer.tested(scores)


def _parse_with_saved(run: Run, graphs: Sequence[Graph]) -> list[Graph]:
    model = load_model(run.folder, run.config.optimizer.device, run.config.optimizer.precision)
    return model.parse(_utterances(graphs))


def _write_history(run: Run, objective: Objective) -> None:
    run.write_metrics()
    write_plot(run.history, objective.metrics, run.folder / "training.svg")


def _utterances(graphs: Sequence[Graph]) -> list[Utterance]:
    return [Utterance(graph.words, id=graph.id) for graph in graphs]
