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
