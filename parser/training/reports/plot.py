"""The picture of a run: its loss and its dev scores by epoch, as SVG."""

import logging
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import TYPE_CHECKING

from camr.corpus.text.output import open_output
from camr.parser.training.observer import AT_MOST, TRAINED_ON

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_History = Sequence[Mapping[str, float]]
# Dashes tell the scores apart without colour.
_LINES = (("#1259b3", "-"), ("#00795a", "--"), ("#b8480a", ":"), ("#9b3d8f", "-."))
_INK = "#435063"
_STYLE = {
    "svg.fonttype": "none",  # Text stays text, which is quicker to write and can be searched.
    "svg.hashsalt": "camr",  # Otherwise ids are random.
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "grid.color": "#e7ebf0",
    "legend.frameon": False,
    # Places are fixed, since fitting them costs a trial layout at every epoch.
    "axes.titley": 1.02,
    "figure.subplot.left": 0.08,
    "figure.subplot.right": 0.74,
    "figure.subplot.top": 0.92,
    "figure.subplot.hspace": 0.25,
}


def write_plot(history: _History, metrics: Sequence[tuple[str, str]], path: str | os.PathLike[str]) -> None:
    """Plot rows of `epoch`, `loss` and the `metrics` (key, name), marking the epoch at which the first is best.

    A value that is absent or not finite is left out. The file appears whole or not at all.
    """
    with _figure() as figure, open_output(path) as file:
        scores, loss = figure.subplots(2, sharex=True, height_ratios=(7, 3))
        scores.set_title("Training scores" if any(TRAINED_ON in row for row in history) else "Dev scores")
        loss.set_title("Training loss")
        loss.set_xlabel("Epoch")
        for (key, name), line in zip(metrics, cycle(_LINES)):
            _draw(scores, _values(history, key, scale=100), key, name + " {:.1f}", *line)
        _draw(loss, _values(history, "loss"), "loss", "Loss {:.3g}", _INK, "-")
        if lines := [*scores.lines, *loss.lines]:
            figure.legend(handles=lines, title="At the last epoch", loc="upper left", bbox_to_anchor=(0.74, 0.93))

        key, name = metrics[0]
        if values := _values(history, key, scale=100):
            best = max(values, key=values.__getitem__)
            scores.set_title(f"Best: epoch {best:g}, {name} {values[best]:.1f}", loc="right", size="medium")
            scores.axvline(best, color=_INK, linestyle=":", linewidth=1, gid="best")
            loss.axvline(best, color=_INK, linestyle=":", linewidth=1)
        if any(key.endswith(AT_MOST) for row in history for key in row):
            figure.text(0.99, 0.015, "Some scores are lower bounds: see metrics.jsonl", ha="right", size="small")

        for axes in (scores, loss):
            axes.update_datalim([(0, 0)], updatex=False)  # So that the margin above is of the whole height.
            axes.set_ylim(bottom=0)
            axes.locator_params("y", nbins=5)
        loss.locator_params("x", integer=True, min_n_ticks=1, nbins=8)
        figure.savefig(file, format="svg", metadata={"Title": "Scores and training loss by epoch", "Date": None})


@contextmanager
def _figure() -> Iterator["Figure"]:
    """A figure in our style, whatever the user's is. matplotlib is left as it was found."""
    logger = logging.getLogger("matplotlib")
    level = logger.level
    logger.setLevel(logging.ERROR)  # It remarks on its font cache, and on a home that is read-only.
    try:
        from matplotlib import style
        from matplotlib.figure import Figure

        with style.context(_STYLE, after_reset=True):
            yield Figure(figsize=(8, 5.5))
    finally:
        logger.setLevel(level)


def _values(history: _History, key: str, scale: float = 1) -> dict[float, float]:
    """By epoch."""
    found = {row["epoch"]: row.get(key) for row in history}
    return {epoch: scale * value for epoch, value in found.items() if value is not None and math.isfinite(value)}


def _draw(axes: "Axes", values: dict[float, float], key: str, label: str, colour: str, dashes: str) -> None:
    if values:
        last = [*values.values()][-1]
        axes.plot([*values], [*values.values()], dashes, marker=".", color=colour, label=label.format(last), gid=key)
