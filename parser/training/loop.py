"""The one training loop: an epoch, its dev scores, the best model, a checkpoint."""

import json
import os
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict
from functools import partial

from camr.corpus.errors import TrainingError
from camr.corpus.graph import Graph
from camr.corpus.io import write
from camr.parser.calibration import Calibration
from camr.parser.kinds import load_model, make_learner, make_whole, read_models
from camr.parser.model import Learner, Utterance
from camr.parser.store.folder import MANIFEST, reading_model
from camr.parser.training.data.corpus import Begun
from camr.parser.training.data.id_ranges import BY_IDS
from camr.parser.training.observer import TRAINED_ON, Observer, Row
from camr.parser.training.plan import RunPlan, best_row, is_over
from camr.parser.training.rehearsal import rehearse
from camr.parser.training.reports.card import write_card
from camr.parser.training.reports.plot import write_plot
from camr.parser.training.reports.tracking import Tracker


def is_writer() -> bool:
    """Of the processes that torchrun or accelerate starts, only the first writes and speaks."""
    return os.environ.get("RANK", "0") == "0"


def fit(plan: RunPlan, observer: Observer) -> None:
    run, objective = plan.run, plan.objective
    for count, row in enumerate(run.history, 1):
        observer.epoch(row | plan.marks("dev"), best_row(run.history[:count], objective) is row)
    try:
        if not is_over(run, objective):
            learner = _start(plan, observer)
            with closing(Tracker(run, observer.note, enabled=is_writer())) as tracker:
                while not is_over(run, objective):
                    _run_epoch(learner, plan, observer, tracker)
            # Not after an error: the other processes may be waiting for this one, and it would then wait for them.
            learner.close()
        elif is_writer():
            _write_history(plan)  # The run may have been killed between its last checkpoint and this.
        if is_writer():
            _finish(plan, observer)
    except OSError as error:
        problem = f"{error.filename or run.folder}: {error.strerror or error}"
        remedy = "Any best model so far is intact. Free some space or mend the path, then go on with --resume."
        raise TrainingError(f"Training stopped at {problem}. {remedy}") from error


def _start(plan: RunPlan, observer: Observer) -> Learner:
    run, corpus = plan.run, plan.corpus
    begun = run.saved_model()
    learner = make_learner(run.config, plan.derivations, plan.lexicon, plan.placement, observer.note, begun)
    run.adopt(learner.config)
    if run.history:
        if not begun and _is_start_best(run.history, plan):  # It was killed as that model gave way to a better one.
            _save_best(learner, plan, learner.parse(_utterances(corpus.dev)), run.history[0])
        with reading_model(run.folder):
            learner.load_checkpoint(run.checkpoint)
    if is_writer():
        run.remove_scraps()
    rehearse(learner, run, is_writer())
    if is_writer():
        run.begin(
            Begun(corpus.fingerprint, corpus.own_fingerprint, corpus.exclusions),
            str(learner.placement._replace(remark="")),
        )
        _write_ranges(plan)
    learner.precompute()
    return learner


def _run_epoch(learner: Learner, plan: RunPlan, observer: Observer, tracker: Tracker) -> None:
    run, corpus, objective = plan.run, plan.corpus, plan.objective
    is_start = run.config.training.start_from and not run.history
    epoch, started = 0 if is_start else run.epochs_done + 1, time.monotonic()
    show_progress = partial(observer.progress, epoch, run.config.training.epochs)
    if epoch:
        show_progress(0)
    loss = learner.train_epoch(epoch, show_progress)
    predicted = learner.parse(_utterances(corpus.dev))
    row = {"epoch": epoch, "loss": loss, **objective.measure(predicted, corpus.dev), **plan.marks("dev")}
    run.history.append(row | {"seconds": round(time.monotonic() - started, 1)})
    is_best = best_row(run.history, objective) is run.history[-1]
    if not is_writer():
        return
    # The checkpoint comes after the model: a run killed between them does this epoch again, and saves it again.
    if is_best:
        if _is_start_best(run.history[:-1], plan):
            # It has other labels, and its manifest must never stand beside these weights.
            (run.folder / MANIFEST).unlink(missing_ok=True)
        _save_best(learner, plan, predicted, run.history[-1])
    learner.save_checkpoint(run.checkpoint, {"history": json.dumps(run.history)})
    _write_history(plan)
    observer.epoch(run.history[-1], is_best)
    tracker.log(run.history[-1], predicted if is_best else [], corpus.dev)


def _is_start_best(history: Sequence[Row], plan: RunPlan) -> bool:
    return bool(history) and best_row(history, plan.objective)["epoch"] == 0


def _save_best(learner: Learner, plan: RunPlan, predicted: Sequence[Graph], row: Row) -> None:
    if not is_writer():
        return
    folder, objective, gold = plan.run.folder, plan.objective, plan.corpus.dev
    verdicts = objective.judge(predicted, gold)
    calibration = asdict(Calibration.fit(predicted, verdicts)) if verdicts else None
    learnt = plan.learnt if row["epoch"] else plan.inherited
    learner.save_model(folder, {"calibration": calibration, "learnt": learnt.to_json()})
    title = f"Dev errors at epoch {row['epoch']}" + " (training scores)" * (TRAINED_ON in row)
    objective.report(predicted, gold, folder, title)
    write_card(plan, row, {})


def _finish(plan: RunPlan, observer: Observer) -> None:
    run, objective, config = plan.run, plan.objective, plan.run.config
    best = best_row(run.history, objective)
    if run.epochs_done < run.config.training.epochs:
        observer.note(f"Stopped early: no better dev score in {run.config.training.patience} epochs.")
    # It may have moved since the best model was saved.
    is_named = config.model == "network" and config.network.frozen_encoder and not config.training.start_from
    encoder = config.network.encoder if is_named else ""
    if config.training.whole:
        make_whole(run.folder, encoder)
    if best["epoch"] == 0:
        observer.note("No epoch scored above the starting model on dev, so that model is kept.")
    observer.note(f"The best model, of epoch {best['epoch']}, is in {run.folder}.")
    if tests := plan.corpus.tests:
        conll = config.perceptron.conll if config.model == "perceptron" else ()
        model = load_model(
            read_models([run.folder]), config.optimizer.device, config.optimizer.precision, conll, encoder
        )
        scores = {
            name: objective.measure(model.parse(_utterances(gold)), gold) | plan.marks(name)
            for name, gold in tests.items()
        }
        write_card(plan, best, scores)
        for name, row in scores.items():
            observer.tested_on(name, row)


def _write_ranges(plan: RunPlan) -> None:
    """A split by ids has no file of its own to parse and to score against."""
    corpus = plan.corpus
    for name, graphs in {"dev": corpus.dev, **corpus.tests}.items():
        if any(file.test_set is BY_IDS for file in corpus.files[name]):
            write(graphs, plan.run.folder / f"{corpus.files[name][0].split}.gold.jsonl", "json")


def _write_history(plan: RunPlan) -> None:
    run = plan.run
    run.write_metrics()
    write_plot([row | plan.marks("dev") for row in run.history], plan.objective.metrics, run.folder / "training.svg")


def _utterances(graphs: Sequence[Graph]) -> list[Utterance]:
    return [Utterance(graph.words, id=graph.id) for graph in graphs]
