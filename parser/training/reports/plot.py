"""The picture of a run: its loss and its dev scores by epoch, as SVG."""

import math
import os
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import NamedTuple

from camr.corpus.text.output import open_output
from camr.parser.training.observer import AT_MOST, TRAINED_ON

_WIDTH, _HEIGHT = 760, 520
_LEFT, _RIGHT = 56, 620
_NAME_HEIGHT = 16


class _Series(NamedTuple):
    key: str
    name: str
    colour: str
    dashes: str = "none"


# Dashes and names at the lines' ends tell the scores apart without colour.
_STYLES = (("#1259b3", "none"), ("#00795a", "7 3"), ("#b8480a", "2 3"), ("#9b3d8f", "8 3 2 3"))
_LOSS = _Series("loss", "Loss", "#435063")


class _Axis(NamedTuple):
    """Values from `low` to `high`, drawn from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def at(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low) if self.high > self.low else 0.5
        return self.start + share * (self.end - self.start)


def write_plot(
    history: Sequence[Mapping[str, float]], metrics: Sequence[tuple[str, str]], path: str | os.PathLike[str]
) -> None:
    """Plot rows of `epoch`, `loss` and the `metrics` (key, name), marking the epoch at which the first is best.

    A value that is absent or not finite is left out. The file appears whole or not at all.
    """
    epochs = [row["epoch"] for row in history] or [1]
    across = _Axis(min(epochs), max(epochs), _LEFT + 12, _RIGHT - 12)
    lines = [_Series(*metric, *style) for metric, style in zip(metrics, cycle(_STYLES))]
    scores = {series: _points(history, series.key, 100) for series in lines}
    heading = "Training scores" if any(TRAINED_ON in row for row in history) else "Dev scores"
    bounded = any(key.endswith(AT_MOST) for row in history for key in row)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
        'font-family="Helvetica Neue, Arial, Liberation Sans, sans-serif" font-size="12" fill="#435063" role="img">',
        f"<title>{heading} and training loss by epoch</title>",
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" rx="8" fill="#fff"/>',
        *_panel(heading, scores, across, top=56, bottom=310, digits=".1f"),
        *_panel("Training loss", {_LOSS: _points(history, "loss", 1)}, across, top=362, bottom=472, digits=".3g"),
        *_best_mark(lines[0].name, scores[lines[0]], across),
        _text(_RIGHT + 8, 36, "At the last epoch"),
        _text((_LEFT + _RIGHT) / 2, 508, "Epoch", "middle"),
    ]
    if bounded:
        parts.append(_text(_WIDTH - 12, 508, "Some scores are lower bounds: see metrics.jsonl", "end"))
    step = max(1, round(_round_step((across.high - across.low) / 12)))
    for epoch in range(int(across.low), int(across.high) + 1):
        if epoch % step == 0:
            parts.append(_text(across.at(epoch), 490, str(epoch), "middle"))
    with open_output(path) as file:
        file.write("\n".join([*parts, "</svg>\n"]))


def _points(history: Sequence[Mapping[str, float]], key: str, scale: float) -> list[tuple[float, float]]:
    values = ((row["epoch"], row.get(key)) for row in history)
    return [(epoch, scale * value) for epoch, value in values if value is not None and math.isfinite(value)]


def _round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20, … (or their tenths, and so on) that is at least `least`."""
    if least <= 0:
        return 1
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)


def _panel(
    heading: str, lines: dict[_Series, list[tuple[float, float]]], across: _Axis, top: int, bottom: int, digits: str
) -> list[str]:
    highest = max((value for points in lines.values() for _, value in points), default=0)
    step = _round_step(highest / ((bottom - top) // 24))
    ticks = max(1, math.ceil(highest / step))
    up = _Axis(0, ticks * step, bottom, top)
    parts = [_text(16, top - 28 + (0 if len(lines) > 1 else 12), heading, extra='font-size="14" font-weight="bold"')]
    for tick in range(ticks + 1):
        y = up.at(tick * step)
        parts.append(f'<path d="M{_LEFT} {y:.1f}H{_RIGHT}" stroke="{"#e7ebf0" if tick else "#8a97a8"}"/>')
        parts.append(_text(_LEFT - 8, y + 4, f"{tick * step:g}", "end"))

    # Names are written from the highest line down, each pushed clear of the one above and leaving room for the rest.
    name_y = -math.inf
    drawn = sorted(filter(lines.__getitem__, lines), key=lambda series: -lines[series][-1][1])
    for to_come, series in zip(reversed(range(len(drawn))), drawn, strict=True):
        points = lines[series]
        parts.append(_line(series, points, across, up, digits))
        name_y = min(max(up.at(points[-1][1]) + 4, name_y + _NAME_HEIGHT), bottom + 4 - to_come * _NAME_HEIGHT)
        name = f"{series.name} {points[-1][1]:{digits}}"
        parts.append(_text(_RIGHT + 8, name_y, name, extra=f'fill="{series.colour}" font-weight="bold"'))
    return parts


def _line(series: _Series, points: list[tuple[float, float]], across: _Axis, up: _Axis, digits: str) -> str:
    radius = 2.6 if len(points) <= 40 else 1.4
    corners = " ".join(f"{across.at(epoch):.1f},{up.at(value):.1f}" for epoch, value in points)
    dots = "".join(
        f'<circle cx="{across.at(epoch):.1f}" cy="{up.at(value):.1f}" r="{radius}">'
        f"<title>{series.name} {value:{digits}} at epoch {epoch:g}</title></circle>"
        for epoch, value in points
    )
    return (
        f'<g class="{series.key}" fill="{series.colour}"><polyline points="{corners}" fill="none" '
        f'stroke="{series.colour}" stroke-width="1.8" stroke-dasharray="{series.dashes}"/>{dots}</g>'
    )


def _best_mark(name: str, points: list[tuple[float, float]], across: _Axis) -> list[str]:
    if not points:
        return []
    epoch, value = max(points, key=lambda point: point[1])
    x, label = across.at(epoch), f"Best: epoch {epoch:g}, {name} {value:.1f}"
    return [
        f'<path class="best" d="M{x:.1f} 42V310M{x:.1f} 362V472" stroke="#1b2533" stroke-dasharray="3 3"/>',
        _text(min(max(x, 200), _RIGHT - 100), 36, label, "middle", 'fill="#1b2533"'),
    ]


def _text(x: float, y: float, text: str, anchor: str = "start", extra: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {extra}>{text}</text>'
