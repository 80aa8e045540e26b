import json
import os

import pytest

SENTENCE = "# ::id {}\n# ::snt 我 的 书\n(x3 / 书 :{}(x2/的) (x1 / 我))\n\n"


@pytest.fixture
def files(tmp_path):
    (tmp_path / "predicted").write_text(SENTENCE.format(2, "mod") + SENTENCE.format(1, "poss"), "utf-8")
    (tmp_path / "gold").write_text(SENTENCE.format(1, "poss") + SENTENCE.format(2, "poss"), "utf-8")
    return tmp_path / "predicted", tmp_path / "gold"


def test_the_table(camr, files):
    assert camr("score", *files).stdout == (
        "Metric        Precision  Recall      F1  Matched  Predicted  Gold\n"
        "Align-Smatch      92.86   92.86   92.86       13         14    14\n"
        "CA               100.00  100.00  100.00        4          4     4\n"
        "RA               100.00  100.00  100.00        2          2     2\n"
        "IC                    -       -       -        0          0     0\n"
    )


def test_json_from_standard_input(camr, files):
    found = json.loads(camr("score", "-", files[1], "--json", stdin=files[0].read_text("utf-8")).stdout)
    assert list(found) == ["align_smatch", "ca", "ra", "ic"]
    fractions = dict.fromkeys(("precision", "recall", "f1"), 13 / 14)
    assert found["align_smatch"] == {**fractions, "matched": 13, "predicted": 14, "gold": 14}


def test_chosen_metrics(camr, files):
    found = json.loads(camr("score", *files, "--only", "Smatch,align-smatch", "--json").stdout)
    assert {name: figures["matched"] for name, figures in found.items()} == {"smatch": 7, "align_smatch": 13}


EVERYTHING = ("--all", "--per-sentence", "--interval", "--breakdown", "--against")


def test_everything_as_json_whatever_the_hash_seed(camr, files):
    first, second = (
        camr("score", *files, *EVERYTHING, files[1], "--json", env=os.environ | {"PYTHONHASHSEED": seed}).stdout
        for seed in "12"
    )
    found = json.loads(first)
    assert first == second
    assert (found["smatch"]["f1"], found["unlabelled"]["f1"]) == (7 / 8, 1)
    assert found["align_smatch"]["interval"] == pytest.approx([6 / 7, 1])
    against = found["align_smatch"]["against"]
    assert (against["f1"], against["difference"], against["p_value"]) == pytest.approx((1, -1 / 14, 1))
    assert [(s["id"], s["align_smatch"]["matched"]) for s in found["sentences"]] == [("1", 7), ("2", 6)]
    assert found["breakdown"]["confusions"] == [{"kind": "role", "gold": "poss", "predicted": "mod", "times": 1}]


def test_everything_as_tables(camr, files):
    printed = camr("score", *files, *EVERYTHING, files[1], "--rows", 1).stdout
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    assert lines[2].startswith("2 3 85.71 100.00 100.00 - 75.00")
    assert {
        "Align-Smatch 92.86 85.71 to 100.00",
        "Align-Smatch 92.86 100.00 -7.14 -14.29 to 0.00 1.0000",
        "poss 100.00 50.00 66.67 1 1 2",
        "(1 more; see --rows)",
        "role poss mod 1",
        "inside a clause 50.00 50.00 50.00 1 2 2",
        "across clauses - - - 0 0 0",
    } <= set(lines)


def test_a_concept_is_printed_as_text(camr, files):
    files[0].write_text(files[1].read_text("utf-8").replace("/ 我", '/ "[red]\\u001b[2J"'), "utf-8")
    assert "[red]\\x1b[2J" in camr("score", *files, "--breakdown").stdout


def test_the_work_limit_is_reported(camr, files):
    turned = "# ::id {}\n# ::snt 我 的 书\n(x1 / 我 :poss-of(x2/的) (x3 / 书))\n\n"
    files[0].write_text(turned.format(1) + turned.format(2), "utf-8")
    result = camr("score", *files, "--work-limit", 1, "--json")
    assert result.returncode == 0
    assert json.loads(result.stdout)["align_smatch"]["matched_at_most"] == 12
    assert "Align-Smatch is a lower bound" in result.stderr


@pytest.mark.parametrize(
    ("options", "counts"),
    [("--search hill-climbing --restarts 2 --seed 3", (7, 7, 14)), ("--corrections none --names parts", (7, 7, 14))],
)
def test_options_with_a_missing_sentence_and_another_encoding(camr, files, options, counts):
    files[1].write_text(files[1].read_text("utf-8"), "gb18030")
    files[0].write_text(SENTENCE.format(1, "poss"), "gb18030")
    result = camr("score", *files, "--missing", "empty", "--encoding", "gb18030", "--json", *options.split())
    found = json.loads(result.stdout)["align_smatch"]
    assert (found["matched"], found["predicted"], found["gold"]) == counts


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--restarts 3", "--search hill-climbing"),
        ("--search hill-climbing --work-limit 9", "for exact search"),
        ("--only smatch --all", "Pass one"),
        ("--only bleu", "no metric 'bleu'"),
        ("--lengths a --sentences b", "Pass one"),
        ("--against absent.txt", "absent.txt"),
    ],
)
def test_a_refusal_prints_no_scores(camr, files, options, message):
    result = camr("score", *files, *options.split())
    assert (result.returncode, result.stdout) == (1, "")
    assert message in result.stderr


def test_several_processes_give_each_sentence_its_own_scores(camr, saved):
    roles = ["poss" if number % 7 else "mod" for number in range(40)]
    predicted = saved("".join(SENTENCE.format(*pair) for pair in enumerate(roles)), "predicted")
    gold = saved("".join(SENTENCE.format(number, "poss") for number in range(40)), "gold")
    found = json.loads(camr("score", predicted, gold, "--all", "--per-sentence", "--json", "--jobs", 2).stdout)
    assert [each["smatch"]["matched"] for each in found["sentences"]] == [3 + (role == "poss") for role in roles]
