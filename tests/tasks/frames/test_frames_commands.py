import json
import shutil

import pytest

from camr.corpus.errors import CamrError
from camr.tasks.extras import require
from camr.tasks.frames import SAMPLE, read, write


@pytest.fixture(scope="module")
def run(camr, tmp_path_factory):
    folder = tmp_path_factory.mktemp("frames")
    result = camr("frames", "train", "--json", cwd=folder)
    assert result.returncode == 0, result.stderr
    return folder / "runs" / "frames", json.loads(result.stdout)


def test_training_with_no_data_learns_the_sample(run):
    model, scores = run
    assert scores["element"]["f1"] >= scores["phrase"]["f1"] >= scores["function"]["f1"] > 0.55
    assert json.loads((model / "scores.json").read_text()) == scores


def test_predict_and_score_repeat_the_scores_of_training(camr, run, tmp_path):
    model, scores = run
    camr("frames", "predict", model, model / "test.gold.txt", "--format", "bio", "-o", tmp_path / "out.bio")
    assert json.loads(camr("frames", "score", tmp_path / "out.bio", model / "test.gold.txt", "--json").stdout) == scores


def test_predict_from_standard_input(camr, run):
    result = camr("frames", "predict", run[0], stdin="他 r <tgt 介绍 v > 了 u 学校 n 的 u 历史 n 。 w\n")
    assert result.stdout == (
        "<spkr-np-subj 他 r > <tgt=陈述 介绍 v > <null 了 u > <msg-np-obj 学校 n 的 u 历史 n > 。 w\n"
    )


def test_own_data_with_settings(camr, tmp_path):
    write(read(SAMPLE)[:61], tmp_path / "own.txt")
    camr("frames", "convert", "own.txt", "--to", "bio-layers", "-o", "own.bio", cwd=tmp_path)
    settings = ("--set", "templates.phrase=T2", "--set", "rules=['topic']")
    result = camr("frames", "train", "--train", "own.bio", "--odd-even", "--out", "m", *settings, cwd=tmp_path)
    assert "30 sentences of own.bio, with 31 to test on" in result.stderr
    assert "has the elements of 陈述" in result.stderr
    assert [line.split()[0] for line in result.stdout.splitlines()] == ["Layer", "element", "phrase", "function"]
    config = json.loads((tmp_path / "m" / "model.json").read_text(encoding="utf-8"))["config"]
    assert (config["templates"]["phrase"], config["rules"]) == ("T2", ["topic"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "templates.element=T9"], "'T8'"),
        (["--test", "bad.txt"], "bad.txt:1: "),
        (["--train", "absent.txt"], "absent.txt"),
        (["--test", "bad.txt", "--odd-even"], "only one"),
        (["--out", "."], "not empty"),
    ],
)
def test_a_refused_run_leaves_nothing(camr, tmp_path, arguments, message):
    (tmp_path / "bad.txt").write_text("<tgt 说 v\n", encoding="utf-8")
    result = camr("frames", "train", *arguments, cwd=tmp_path)
    assert result.returncode == 1
    assert message in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["bad.txt"]


def test_a_damaged_model_gives_a_message(camr, run, tmp_path):
    model = shutil.copytree(run[0], tmp_path / "model")
    (model / "model.json").write_bytes((model / "model.json").read_bytes()[:4000])
    result = camr("frames", "predict", model, SAMPLE)
    assert (result.returncode, result.stdout) == (1, "")
    assert "is damaged" in result.stderr


def test_a_missing_package_gives_the_install_command():
    with pytest.raises(CamrError, match=r'needs absent_package.*pip install "\.\[tasks\]"'):
        require("absent_package")


@pytest.fixture
def overlapping(tmp_path):
    """The test file has the second training sentence, with other word breaks and another target."""
    lines = ["<spkr-np-subj 他 r > <tgt 说 v >", "<spkr-np-subj 老 a 王 n > <tgt 讲 v > 要 v 表态 v"]
    for name in ("train", "copy"):
        (tmp_path / name).write_text("\n".join(lines), "utf-8")
    (tmp_path / "test").write_text("<spkr-np-ext 老王 n > 讲 v 要 v <tgt 表态 v >", "utf-8")
    return tmp_path


def test_test_sentences_are_left_out_of_training(camr, overlapping):
    result = camr("frames", "train", "--train", "train", "--test", "test", "--out", "m", "--json", cwd=overlapping)
    assert "Left out 1 of 2 training sentences" in result.stderr
    assert "are not applied to a frame with no name" in result.stderr
    scores = json.loads(result.stdout)
    assert (list(scores), scores["element"]["gold"]) == (["element", "phrase", "function"], 1)
    assert "表态" not in (overlapping / "m" / "model.json").read_text("utf-8")


def test_nothing_left_to_train_on_is_refused(camr, overlapping):
    result = camr("frames", "train", "--train", "train", "--test", "copy", cwd=overlapping)
    assert (result.returncode, "none is left to train on" in result.stderr) == (1, True)
    assert not (overlapping / "runs").exists()


def test_one_file_for_both_gives_a_training_score(camr, overlapping):
    command = ("frames", "train", "--train", "train", "--test", overlapping / "train")
    scores = json.loads(camr(*command, "--out", "m", "--json", cwd=overlapping).stdout)
    assert (scores["training_score"], scores["element"]["matched"]) == (True, 2)
    assert json.loads((overlapping / "m" / "scores.json").read_text()) == scores
    assert camr(*command, cwd=overlapping).stdout.startswith("Training score")
