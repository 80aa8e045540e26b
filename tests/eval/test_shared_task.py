"""The counts and the command line of the CAMRP shared task's scorer."""

import subprocess
import sys
from pathlib import Path

import pytest

from camr.corpus.io import loads
from camr.eval import Counts, read_pairs, score

TOP = "1 x0 root - :top - - x2 看-01 -\n"
EDGE = "1 x2 看-01 - :arg0 - - x1 我 -\n"


@pytest.mark.parametrize(
    ("rows", "once", "camrp"),
    [
        pytest.param(TOP + EDGE, (6, 6), (6, 6), id="tidy"),
        pytest.param(EDGE, (6, 6), (6, 6), id="no top"),
        pytest.param("1 x1 我 - :arg0-of - - x2 看-01 -", (5, 6), (5, 6), id="the first node is the top"),
        pytest.param(TOP + "1 x0 root - :top - - x1 我 -", (5, 5), (5, 5), id="a second top"),
        pytest.param("1 x2 看-01 - - - - x1 我 -", (5, 5), (5, 5), id="no role"),
        pytest.param(TOP + EDGE + "1 x1 我 - :mod - - x1 我 -", (6, 7), (6, 7), id="a loop"),
        pytest.param(TOP + "1 x2 看-01 - :arg0 - - x1 我 x7", (6, 6), (6, 6), id="coreference to nothing"),
        pytest.param(TOP + "1 x2 看-01 - :arg0 - - x1 我 x2", (6, 7), (6, 7), id="coreference"),
        pytest.param(TOP + EDGE + "1 x2 看-01 - :arg0 - - x1 你 -", (6, 9), (6, 9), id="two concepts for one id"),
        pytest.param(TOP + EDGE + "1 x1 我 - :arg0-of - - x2 看-01 -", (6, 6), (7, 7), id="an edge twice"),
    ],
)
def test_untidy_output(tuple_text, rows, once, camrp):
    predicted, gold = (loads(tuple_text(text), lengths={"1": 2}) for text in (rows, TOP + EDGE))
    assert score(predicted, gold).align_smatch == Counts(*once, 6)
    assert score(predicted, gold, counting="camrp").align_smatch == Counts(*camrp, 6)


def test_only_camrp_counting_scores_a_file_above_itself(tuple_text):
    graphs = loads(tuple_text(TOP + EDGE + EDGE), lengths={"1": 2})
    assert score(graphs, graphs).align_smatch == Counts(6, 6, 6)
    assert score(graphs, graphs, counting="camrp").align_smatch == Counts(5 + 2 * 2, 7, 7)


@pytest.fixture(scope="module")
def checked(data):
    folder = data / "scorer-check"
    pairs = read_pairs(folder / "predicted.tsv", folder / "gold.tsv", lengths=folder / "max_len.txt")
    rows = [line.split() for line in (folder / "official-counts.tsv").read_text().splitlines()[1:]]
    return *zip(*pairs, strict=True), {name: Counts(*map(int, counts)) for name, *counts in rows}


def test_every_official_count(checked):
    predicted, gold, official = checked
    assert {s.id: s.align_smatch for s in score(predicted, gold, counting="camrp").sentences} == official


def test_default_counting_differs_only_where_a_tuple_repeats(checked):
    predicted, gold, official = checked
    scores = score(predicted, gold)
    expected = official | {"57": Counts(36, 74, 69), "135": Counts(38, 48, 45)}
    assert {sentence.id: sentence.align_smatch for sentence in scores.sentences} == expected
    assert [round(100 * counts.f1, 2) for counts in (scores.ca, scores.ra, scores.ic)] == [82.38, 40.52, 51.33]


def align_smatch(*arguments):
    command = [Path(sys.executable).with_name("align-smatch"), *arguments]
    result = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert "Traceback" not in result.stderr
    return result


def test_the_organisers_example(data):
    predicted, gold, lengths = (
        data / "camrp-samples" / f"{name}.txt" for name in ("parsed_amr", "gold_amr", "max_len")
    )
    scores = score(*zip(*read_pairs(predicted, gold, lengths=lengths), strict=True), counting="camrp")
    assert [sentence.align_smatch for sentence in scores.sentences] == [Counts(33, 38, 43), Counts(46, 53, 53)]
    printed = align_smatch("-f", predicted, gold, "-lf", lengths, "--pr").stdout
    assert printed == "Precision: 0.87  Recall: 0.82  F-score: 0.84\n"


@pytest.fixture
def files(tmp_path, tuple_text):
    second = "\n2 x0 root - :top - - x1 好 -"
    (tmp_path / "gold").write_text(tuple_text(TOP + EDGE + "1 x2 看-01 - :arg1 - - x9 thing -\n" + second), "utf-8")
    (tmp_path / "predicted").write_text(tuple_text(TOP + "1 x2 看-01 - :arg0 - - x1 你 -\n" + second), "utf-8")
    (tmp_path / "lengths").write_text("1\t2\n2\t1\n")
    return "-f", tmp_path / "predicted", tmp_path / "gold", "-lf", tmp_path / "lengths"


@pytest.mark.parametrize(
    ("options", "printed"),
    [
        ("", "F-score: 0.70\n"),
        ("--pr --significant 4 -r 10", "Precision: 0.7778  Recall: 0.6364  F-score: 0.7000\n"),
        ("--ms", "1 F-score: 0.57\n2 F-score: 1.00\n"),
        (
            "--ms --pr",
            "1 Precision: 0.67  Recall: 0.50  F-score: 0.57\n2 Precision: 1.00  Recall: 1.00  F-score: 1.00\n",
        ),
        ("--justinstance --pr", "Precision: 0.67  Recall: 0.50  F-score: 0.57\n"),
        ("--justattribute --pr", "Precision: 1.00  Recall: 1.00  F-score: 1.00\n"),
        ("--justrelation --significant 3", "F-score: 0.571\n"),
    ],
)
def test_options(files, options, printed):
    result = align_smatch(*files, *options.split())
    assert (result.returncode, result.stdout, result.stderr) == (0, printed, "")


def test_tuples_without_lengths_name_the_option(files):
    result = align_smatch(*files[:3])
    assert result.returncode == 1
    assert "-lf" in result.stderr


def test_an_invisible_mark_is_part_of_a_concept(files):
    files[1].write_text(files[2].read_text("utf-8").replace("好", "\ufeff好"), "utf-8")
    assert align_smatch(*files, "--ms").stdout == "1 F-score: 1.00\n2 F-score: 0.33\n"
