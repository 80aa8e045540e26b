"""Show a run: a progress bar and remarks on standard error, a row of scores for each epoch on standard output."""

import sys
import time
from collections.abc import Mapping, Sequence
from types import TracebackType

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from camr.cli.exits import remark
from camr.cli.score_tables import printable
from camr.parser.training.observer import TRAINED_ON, Observer, score_text

_SECONDS_BETWEEN_LINES = 60


class Display(Observer):
    """`metrics` holds each score's key and heading."""

    def __init__(self, metrics: Sequence[tuple[str, str]]) -> None:
        self._metrics = metrics
        self._bar: Progress | None = None
        self._last_line = 0.0
        self._start: tuple[float, float] | None = None  # The time, and the epochs that were over by then.
        self._has_heading = self._has_estimate = False

    def __enter__(self) -> "Display":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self._hide_bar()
        if kind is KeyboardInterrupt and self._start:
            self.note("Interrupted. Run the same command with --resume to go on from the last whole epoch.")

    def note(self, message: str) -> None:
        self._hide_bar()
        remark(message)

    def progress(self, epoch: int, epochs: int, done: float) -> None:
        now, position = time.monotonic(), epoch - 1 + done
        if self._start is None:
            self._start, self._last_line = (now, position), now
        started, before = self._start
        # The pace takes in the scoring and the saving between epochs. Stopping early can only shorten the run.
        pace = (now - started) / (position - before) if position > before else None
        left = "" if pace is None else f"about {duration(pace * (epochs - position))} left in the run"
        if sys.stderr.isatty():
            self._show_bar(f"Epoch {epoch}/{epochs}", done, left)
        elif left and (now >= self._last_line + _SECONDS_BETWEEN_LINES or not (done or self._has_estimate)):
            # A log file gets a line now and then, where a terminal gets the bar.
            self._last_line, self._has_estimate = now, True
            self.note(f"Epoch {epoch}/{epochs}: {done:.0%}, {left}.")

    def epoch(self, row: Mapping[str, float], is_best: bool) -> None:
        self._hide_bar()
        if not self._has_heading:
            self._has_heading = True
            print(
                "Epoch     Loss"
                + "".join(f"  {heading:>6}" for _, heading in self._metrics)
                + "  Seconds"
                + _label(row)
            )
        print(
            f"{row['epoch']:5d} {row['loss']:8.3f}{self._cells(row)} {row['seconds']:8.0f}{'  best' * is_best}",
            flush=True,
        )

    def tested_on(self, name: str, scores: Mapping[str, float]) -> None:
        print(
            f"{'Test':>5}{'':9}{self._cells(scores)}" + f"  {printable(name)}" * (name != "test") + _label(scores),
            flush=True,
        )

    def _show_bar(self, heading: str, done: float, left: str) -> None:
        if self._bar is None:
            columns = TextColumn(heading), BarColumn(), TaskProgressColumn(), TextColumn("{task.description}")
            self._bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._bar.add_task(left, total=1)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done, description=left)

    def _cells(self, scores: Mapping[str, float]) -> str:
        return "".join(f"  {score_text(scores, key):>{max(len(heading), 6)}}" for key, heading in self._metrics)

    def _hide_bar(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None


def _label(scores: Mapping[str, float]) -> str:
    return "  (training scores)" * (TRAINED_ON in scores)


def duration(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min" if seconds >= 60 else f"{seconds:.0f} s"
