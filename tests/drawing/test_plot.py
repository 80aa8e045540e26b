import math
import os
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import pytest

from camr.parser.training.objective import Objective
from camr.parser.training.observer import AT_MOST, TRAINED_ON
from camr.parser.training.reports.plot import write_plot

pytestmark = pytest.mark.filterwarnings("error")


def row(epoch, score, loss=1.0):
    return {"epoch": epoch, "loss": loss, "align_smatch": score, "ca": score, "ra": score, "ic": score, "note": "x"}


@pytest.fixture
def plot(tmp_path):
    def draw(history):
        write_plot(history, Objective.metrics, tmp_path / "plot.svg")
        return ElementTree.parse(tmp_path / "plot.svg").getroot()

    return draw


def dots(picture, key):
    return [(float(dot.get("x")), float(dot.get("y"))) for dot in picture.findall(f".//*[@id='{key}']//{{*}}use")]


def texts(picture):
    return {text.text: text for text in picture.findall(".//{*}text")}


def test_scores_stand_at_their_ticks_and_the_first_best_epoch_is_marked(plot):
    picture = plot([row(1, 0.2), row(2, 0.6), row(3, 0.6), row(4, 0.4)])
    points, written = dots(picture, "align_smatch"), texts(picture)
    ticks = [float(written[tick].get("y")) for tick in ("20", "60", "60", "40")]
    assert [y for _, y in points] == pytest.approx(ticks, abs=5)
    assert {"Dev scores", "Best: epoch 2, Align-Smatch 60.0", "CA 40.0", "Loss 1"} <= written.keys()
    assert float(picture.find(".//*[@id='best']/{*}path").get("d").split()[1]) == points[1][0]


@pytest.mark.parametrize("score", [0, 1])
def test_one_epoch_is_drawn_as_dots(plot, score):
    picture = plot([row(1, score, loss=0)])
    assert [len(dots(picture, key)) for key in ("align_smatch", "ca", "ra", "ic", "loss")] == [1] * 5


def test_values_that_are_absent_or_not_finite_are_left_out(plot):
    picture = plot([row(1, 0.1, math.nan), row(2, 0.2, math.inf), {"epoch": 3, "loss": 2.0, "ca": None}])
    assert (len(dots(picture, "loss")), len(dots(picture, "ca"))) == (1, 2)
    assert dots(plot([]), "loss") == []


def test_training_scores_and_bounds_are_named_as_such(plot):
    written = texts(plot([row(1, 0.5) | {TRAINED_ON: 3, "ca" + AT_MOST: 0.6}]))
    assert {"Training scores", "Some scores are lower bounds: see metrics.jsonl"} <= written.keys()


def test_the_users_settings_neither_count_nor_change(plot, tmp_path):
    history = [{"epoch": 1, "loss": 2.0, "ca": 0.5}]
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        plot(history)
        assert (matplotlib.rcParams["font.size"], matplotlib.rcParams["svg.fonttype"]) == (30, "path")
    # Another process writes the same bytes, and says nothing although matplotlib can keep no cache.
    code = (
        f"import sys; from {write_plot.__module__} import write_plot; assert 'matplotlib' not in sys.modules;"
        f"write_plot({history}, {Objective.metrics}, '-'); assert 'matplotlib.pyplot' not in sys.modules"
    )
    environment = os.environ | {"MPLCONFIGDIR": str(tmp_path / "plot.svg" / "cache")}
    result = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, encoding="utf-8")
    assert (result.stderr, result.stdout) == ("", (tmp_path / "plot.svg").read_text("utf-8"))
