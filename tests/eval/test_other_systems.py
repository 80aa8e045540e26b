"""Scoring what other parsers write."""

import json

import pytest

from camr.corpus import InputError, InputWarning, read
from camr.eval import PairingError, read_pairs, score

pytestmark = pytest.mark.usefixtures("cases")

RING, MELT, RAIN = "(r / ring-01 :ARG1 (b / bell))", "(m / melt-01 :ARG1 (s / snow))", "(r / rain-01)"


def counts(result, metric="smatch"):
    found = json.loads(result.stdout)[metric]
    return found["matched"], found["predicted"], found["gold"]


@pytest.mark.parametrize(
    ("arguments", "metric", "expected"),
    [
        ("06-ralign.amr 06-gold.camr", "align_smatch", (13, 13, 13)),
        ("06-ralign.amr 06-gold.camr", "ra", (1, 1, 1)),
        ("07-predicted.amr 07-gold.amr --only smatch", "smatch", (4, 6, 6)),
        ("08-predicted.amr 08-gold.amr --only smatch", "smatch", (4, 4, 5)),
        ("09-predicted.amr 09-gold.amr --only smatch --skip-unreadable", "smatch", (4, 4, 10)),
        ("10-predicted.amr 10-gold.amr --only smatch --pair-by position", "smatch", (7, 8, 8)),
        ("11-eight-columns.tsv 06-gold.camr", "align_smatch", (13, 13, 13)),
        ("11-eight-columns.tsv 06-gold.camr --from tuples", "align_smatch", (13, 13, 13)),
    ],
)
def test_counts(arguments, metric, expected, camr):
    assert counts(camr("score", *arguments.split(), "--json"), metric) == expected


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("04-predicted.tsv 04-gold.tsv --sentences 04-unsegmented.txt --skip-unreadable", "not segmented"),
        ("04-predicted.tsv 04-unsegmented.camr", "not segmented"),
        ("08-predicted.amr 08-gold.amr --only smatch,ca", "different words"),
        ("08-predicted.amr 08-gold.amr --only smatch --breakdown", "different words"),
        ("09-predicted.amr 09-gold.amr --missing empty", "09-predicted.amr:5"),
        ("09-gold.amr 09-predicted.amr --skip-unreadable", "09-predicted.amr:5"),
        ("10-predicted.amr 10-gold.amr", "--pair-by position"),
        ("10-predicted.amr 09-gold.amr --pair-by position", "2 predicted graphs and 3 gold"),
        ("04-gold.tsv 04-gold.tsv --lengths 19-lengths.txt", "19-lengths.txt:1: '5个' is not a count"),
    ],
)
def test_refusals(arguments, message, camr):
    result = camr("score", *arguments.split())
    assert (result.returncode, result.stdout, message in result.stderr) == (1, "", True)


def test_skipped_predictions_are_named_with_their_lines(camr):
    result = camr("score", "09-predicted.amr", "09-gold.amr", "--skip-unreadable")
    assert [line.split(": ")[:2] for line in result.stderr.splitlines()] == [
        ["warning", "09-predicted.amr:5"],
        ["warning", "09-predicted.amr:7"],
    ]


@pytest.mark.parametrize("gap", ["\n", "\n\n"])
@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize(
    "broken", [MELT[:-2], MELT + "))", MELT[1:], '(m / melt :op1 "a))', "(m / melt :ARG1", "FAILED"]
)
def test_without_ids_a_broken_graph_keeps_its_place(broken, place, gap, saved):
    gold, errors = [RING, MELT, RAIN], []
    predicted = saved(gap.join([*gold[:place], broken, *gold[place + 1 :]]))
    pairs = read_pairs(predicted, saved("\n".join(gold), "gold"), on_error=errors.append)
    assert [ours.nodes for ours, _ in pairs] == [() if at == place else g.nodes for at, (_, g) in enumerate(pairs)]
    assert [error.line for error in errors] == [place * len(gap) + 1]


def test_a_broken_graph_with_no_id_left_stands_for_one_absent_sentence_only(saved):
    lines = ['{"id": "1", "words": [], "nodes": [{"concept": "a"}]}', '{"wor', '{"id": "3", "words": [']
    pairs = read_pairs(saved("\n".join(lines)), "09-gold.amr", on_error=str)
    assert [len(ours.nodes) for ours, _ in pairs] == [1, 0, 0]
    with pytest.raises(PairingError, match="missing from the predicted graphs: 2, 3"):
        read_pairs(saved("\n".join(lines[:2])), "09-gold.amr", on_error=str)


def test_position_ignores_ids_that_would_pair(saved):
    gold = read("09-gold.amr")
    assert score(gold[::-1], gold, metrics=["concepts"], pair_by="position").concepts.matched == 2
    tuples = saved("7\tx0\troot\t-\t:top\t-\t-\tx4\t关-01\t-\n")
    assert read_pairs(tuples, "06-gold.camr", pair_by="position")[0][0].words[3] == "关"


def test_smatch_passes_over_alignments_but_not_over_another_sentence(saved):
    predicted = saved("# ::id 1\n# ::snt The kettle isn't hot.\n(h / hot-05~e.4)")
    assert len(read_pairs(predicted, "08-gold.amr", metrics=["smatch"])) == 1
    with pytest.raises(InputError, match="points past word 4"):
        read_pairs(predicted, "08-gold.amr")
    with pytest.warns(InputWarning, match="text differs"):
        read_pairs(saved("# ::id 1\n# ::snt A dog barks.\n(d / dog)"), "08-gold.amr", metrics=["smatch"])


@pytest.mark.parametrize("gap", ["\n", "\n\n", "\n\n "])
@pytest.mark.parametrize("broken", [MELT[:-1], MELT[1:], "FAILED"])
def test_two_broken_graphs_in_a_row_keep_their_places(broken, gap, saved):
    predicted = saved(gap + gap.join([RING, broken, broken, RAIN]))
    pairs = read_pairs(predicted, saved("\n".join([RING, MELT, MELT, RAIN]), "gold"), on_error=str)
    assert [bool(ours.nodes) for ours, _ in pairs] == [True, False, False, True]


def test_wrong_anchors_count_once_the_sentence_is_segmented(camr, saved):
    words = saved("1\t小猫 在 窗台 上 睡觉\n")
    result = camr("score", "04-predicted.tsv", "04-gold.tsv", "--sentences", words, "--json")
    assert counts(result, "align_smatch") == (8, 10, 10)
