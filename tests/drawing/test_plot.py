import math
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from camr.parser.training.objective import Objective
from camr.parser.training.reports.plot import write_plot


def row(epoch, score, loss=1.0):
    return {"epoch": epoch, "loss": loss, "align_smatch": score, "ca": score, "ra": score, "ic": score, "note": "x"}


@pytest.fixture
def plot(tmp_path):
    def draw(history):
        write_plot(history, Objective.metrics, tmp_path / "plot.svg")
        return ElementTree.parse(tmp_path / "plot.svg").getroot()

    return draw


def dots(picture, key):
    return [(float(dot.get("cx")), float(dot.get("cy"))) for dot in picture.findall(f"*[@class='{key}']/{{*}}circle")]


def texts(picture):
    return {text.text: float(text.get("y")) for text in picture.findall("{*}text")}


def test_scores_stand_at_their_ticks_and_the_first_best_epoch_is_marked(plot):
    picture = plot([row(1, 0.2), row(2, 0.6), row(3, 0.6), row(4, 0.4)])
    points, written = dots(picture, "align_smatch"), texts(picture)
    assert [y + 4 for _, y in points] == pytest.approx([written[tick] for tick in ("20", "60", "60", "40")], abs=0.11)
    assert "Best: epoch 2, Align-Smatch 60.0" in written
    assert picture.find("*[@class='best']").get("d").startswith(f"M{points[1][0]} ")


@pytest.mark.parametrize("score", [0, 0.5, 1])
def test_one_epoch_of_equal_scores_has_names_that_do_not_overlap(plot, score):
    picture = plot([row(1, score, loss=0)])
    assert [len(dots(picture, key)) for key in ("align_smatch", "ca", "ra", "ic", "loss")] == [1] * 5
    heights = sorted(texts(picture)[f"{name} {100 * score:.1f}"] for name in ("Align-Smatch", "CA", "RA", "IC"))
    assert heights[0] > 12
    assert all(lower - upper >= 12 for upper, lower in pairwise(heights))


def test_values_that_are_absent_or_not_finite_are_left_out(plot):
    picture = plot([row(1, 0.1, math.nan), row(2, 0.2, math.inf), {"epoch": 3, "loss": 2.0, "ca": None}])
    assert (len(dots(picture, "loss")), len(dots(picture, "ca"))) == (1, 2)
    assert dots(plot([]), "loss") == []
