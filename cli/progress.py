"""Show a run: a progress bar and remarks on standard error, a row of scores for each epoch on standard output."""

import sys
import time
from collections.abc import Mapping, Sequence
from types import TracebackType

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from camr.parser.training.observer import Observer

_SECONDS_BETWEEN_LINES = 60


class Display(Observer):
    """`metrics` holds each score's key and heading."""

    def __init__(self, metrics: Sequence[tuple[str, str]]) -> None:
        self._metrics = metrics
        self._bar: Progress | None = None
        self._last_line = 0.0
        self._has_heading = self._has_begun = False

    def __enter__(self) -> "Display":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self._hide_bar()
        if kind is KeyboardInterrupt and self._has_begun:
            self.note("Interrupted. Run the same command with --resume to go on from the last whole epoch.")

    def note(self, message: str) -> None:
        self._hide_bar()
        print(message, file=sys.stderr, flush=True)

    def progress(self, epoch: int, epochs: int, done: float) -> None:
        self._has_begun = True
        if not sys.stderr.isatty():
            # A log file gets a line now and then, where a terminal gets the bar.
            if done and time.monotonic() < self._last_line + _SECONDS_BETWEEN_LINES:
                return
            self._last_line = time.monotonic()
            if done:
                self.note(f"Epoch {epoch}/{epochs}: {done:.0%}")
            return
        if self._bar is None:
            columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
            self._bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._bar.add_task(f"Epoch {epoch}/{epochs}", total=1)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done)

    def epoch(self, row: Mapping[str, float], is_best: bool) -> None:
        self._hide_bar()
        if not self._has_heading:
            self._has_heading = True
            print("Epoch     Loss" + "".join(f"  {heading:>6}" for _, heading in self._metrics) + "  Seconds")
        print(
            f"{row['epoch']:5d} {row['loss']:8.3f}{self._cells(row)} {row['seconds']:8.0f}{'  best' * is_best}",
            flush=True,
        )

    def tested(self, scores: Mapping[str, float]) -> None:
        print(f"{'Test':>5}{'':9}{self._cells(scores)}", flush=True)

    def _cells(self, scores: Mapping[str, float]) -> str:
        return "".join(f"  {100 * scores[key]:{max(len(heading), 6)}.2f}" for key, heading in self._metrics)

    def _hide_bar(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None
