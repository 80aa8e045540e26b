import json

import pytest

from camr.tasks.query.runs import SAMPLE, configure


@pytest.fixture(scope="module")
def trained(camr, tmp_path_factory):
    folder = tmp_path_factory.mktemp("query") / "model"
    result = camr("query", "train", "--out", folder, "--json")
    assert result.returncode == 0, result.stderr
    return folder, json.loads(result.stdout)


def test_predict_and_score_repeat_what_training_reported(camr, trained, tmp_path):
    folder, reported = trained
    camr("query", "predict", folder, SAMPLE / "test.tsv", "-o", tmp_path / "out")
    lines = (tmp_path / "out").read_text(encoding="utf-8").splitlines()
    gold = (SAMPLE / "test.tsv").read_text(encoding="utf-8").splitlines()
    assert json.loads(camr("query", "score", tmp_path / "out", SAMPLE / "test.tsv", "--json").stdout) == reported
    assert reported["exact_match"]["matched"] == len(set(lines) & set(gold)) > len(gold) / 2
    assert reported["unparsed"] == sum(line.endswith("\t(unparsed)") for line in lines)


def test_predict_reads_standard_input_and_keeps_unparsed_questions(camr, trained):
    result = camr("query", "predict", trained[0], stdin="湖南的省会是哪里\n[b]你好\n")
    assert result.stdout == "湖南的省会是哪里\tanswer(capital(provinceid('hunan')))\n[b]你好\t(unparsed)\n"
    assert "1 parsed, 1 unparsed" in result.stderr


def test_a_run_is_never_overwritten(camr, trained):
    result = camr("query", "train", "--out", trained[0])
    assert result.returncode == 1
    assert "already exists" in result.stderr


def test_bad_data_is_named_and_leaves_no_folder(camr, tmp_path):
    (tmp_path / "bad.tsv").write_text("甲 乙\tf(a)\n丙 丁\tf(\n", encoding="utf-8")
    result = camr("query", "train", "--train", "bad.tsv", cwd=tmp_path)
    assert result.returncode == 1
    assert "bad.tsv:2:" in result.stderr
    assert not (tmp_path / "runs").exists()


def test_a_given_file_replaces_the_recipes_file_and_its_ids(tmp_path):
    data = configure("geoquery", [], tmp_path, train=tmp_path / "mine.tsv").data
    assert (data.train, data.train_ids, data.test_ids) == (str(tmp_path / "mine.tsv"), None, "test")
    assert configure(None, [], tmp_path).data.train_ids == "train-N600"
    assert configure(None, ["data.train_ids=ids"], None, train=tmp_path / "mine.tsv").data.train_ids == "ids"


def test_no_questions_are_said_and_the_old_output_stays(camr, trained, tmp_path):
    (tmp_path / "out").write_text("old")
    result = camr("query", "predict", trained[0], "-o", tmp_path / "out", stdin="\n")
    assert "there are no questions" in result.stderr
    assert (tmp_path / "out").read_text() == "old"


@pytest.fixture
def overlapping(tmp_path):
    (tmp_path / "train").write_text("甲 乙\tf(a)\n丙 丁\tg(a)\n", "utf-8")
    (tmp_path / "test").write_text("丙丁？\tg(a)\n", "utf-8")
    (tmp_path / "copy").write_bytes((tmp_path / "train").read_bytes())
    return tmp_path


def test_test_questions_are_left_out_of_training(camr, overlapping):
    result = camr("query", "train", "--train", "train", "--test", "test", "--out", "m", "--json", cwd=overlapping)
    assert "Left out 1 of 2 training questions" in result.stderr
    scores = json.loads(result.stdout)
    assert (scores["exact_match"]["matched"], scores["exact_match"]["gold"]) == (0, 1)
    assert "training_score" not in scores
    assert "丙" not in (overlapping / "m" / "model.json").read_text("utf-8")


def test_nothing_left_to_train_on_is_refused(camr, overlapping):
    result = camr("query", "train", "--train", "train", "--test", "copy", cwd=overlapping)
    assert (result.returncode, "none is left to train on" in result.stderr) == (1, True)
    assert not (overlapping / "runs").exists()


def test_one_file_for_both_gives_a_training_score(camr, overlapping):
    command = ("query", "train", "--train", "train", "--test", overlapping / "train")
    scores = json.loads(camr(*command, "--json", cwd=overlapping).stdout)
    assert (scores["training_score"], scores["exact_match"]["matched"]) == (True, 2)
    assert camr(*command, "--out", "m", cwd=overlapping).stdout.startswith("Training score")
    (overlapping / "ids").write_text("1")
    part = camr(*command, "--out", "n", "--set", "data.test_ids=ids", cwd=overlapping)
    assert "Left out 1 of 2" in part.stderr and part.stdout.startswith("Metric")
