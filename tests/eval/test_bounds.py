"""A figure that is only a bound says so wherever it appears."""

import json
import sys
from functools import partial

import pytest

from camr.corpus import Edge, Graph, Node, write
from camr.eval import BoundWarning, Exact, compare, processes, report, score

# Two rings of three against one of six: all six concepts, the top and four of the six edges match at best.
NODES = (Node("a"),) * 6
SIX = Graph(("字",), NODES, tuple(Edge(n, "mod", (n + 1) % 6) for n in range(6)), id="1")
THREES = Graph(
    ("字",), NODES, (*(Edge(n, "mod", n // 3 * 3 + (n + 1) % 3) for n in range(6)), Edge(0, "time", 3)), id="1"
)
BEST = 11


@pytest.fixture
def files(tmp_path):
    write([THREES], tmp_path / "predicted", "json")
    write([SIX], tmp_path / "gold", "json")
    return tmp_path / "predicted", tmp_path / "gold"


def test_python_warns_of_a_bound_and_not_of_an_exact_figure():
    assert score([THREES], [SIX]).align_smatch.matched == compare(THREES, SIX).counts.matched == BEST
    with pytest.warns(BoundWarning, match="lower bound"):
        scores = score([THREES], [SIX], search=Exact(1))
    assert scores.align_smatch.matched <= BEST < scores.at_most("align_smatch").matched
    with pytest.warns(BoundWarning, match="sentence 1"):
        compare(THREES, SIX, search=Exact(1))


def test_every_table_has_both_bounds(files, camr):
    figures = json.loads(camr("score", *files, "--work-limit", 1, "--json").stdout)["align_smatch"]
    span = f"{100 * figures['f1']:.2f} to {100 * figures['f1_at_most']:.2f}"
    more = ["--per-sentence", "--interval", "--against", files[0], "--breakdown", "--resamples", 10]
    tables = camr("score", *files, "--work-limit", 1, *more).stdout
    assert tables.count(span) == 5
    assert "p-values are those of the lower bounds" in tables and "The breakdown is a lower bound" in tables
    assert "bound" not in camr("score", *files, *more).stdout


def test_hill_climbing_is_a_lower_bound(files, camr):
    assert "lower bound" in camr("score", *files, "--search", "hill-climbing").stdout
    figures = json.loads(camr("score", *files, "--search", "hill-climbing", "--json").stdout)
    assert [name for name in figures if figures[name].get("lower_bound")] == ["align_smatch"]


def test_the_report_has_both_bounds(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "score", partial(score, search=Exact(1)))
    with pytest.warns(BoundWarning):
        best = score([THREES], [SIX], search=Exact(1)).at_most("align_smatch").f1
        report.write_report([THREES], [SIX], tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert f"F1 is at most {100 * best:.2f}" in page and f" to {100 * best:.1f}" in page


def test_windows_gets_no_more_processes_than_it_takes(monkeypatch):
    def count(work, jobs, may_fork):
        raise LookupError(jobs)

    monkeypatch.setattr(processes, "_workers", count)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(LookupError, match=r"^61$"):
        processes.map_in_processes(str, [1] * 500, 128)
