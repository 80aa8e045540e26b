import json
import shutil

import pytest
from tiny import TINY

from camr.corpus.errors import CamrError, ModelError, TrainingError
from camr.tasks.dep import SAMPLE, DependencyParser, Sentence, read, score, train, write

CIRCULAR = "1\t雨\t_\t_\t_\t_\t2\tx\n2\t停\t_\t_\t_\t_\t1\tx\n\n"


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    """Four sentences, the last with a word of two heads."""
    path = tmp_path_factory.mktemp("corpus") / "few.conll"
    write(read(SAMPLE)[6:10], path)
    return path


@pytest.fixture(scope="module")
def model(tmp_path_factory, tiny_encoder, corpus):
    exact = ["network.dropout=0", "network.token_dropout=0", "optimizer.batch_tokens=16"]
    overrides = [*TINY, *exact, f"network.encoder={tiny_encoder}", "training.epochs=30"]
    return train(train=corpus, dev=corpus, test=corpus, out=tmp_path_factory.mktemp("run"), overrides=overrides)


def test_a_saved_model_has_learnt_its_corpus(model, corpus):
    gold = read(corpus)
    bare = [Sentence.of(sentence.forms) for sentence in gold]
    assert score(list(DependencyParser.load(model).parse(bare)), gold).las == 1
    assert score(read(model / "dev.predicted.conll"), read(model / "dev.gold.conll")).las == 1
    assert "| test | 100.00 | 100.00 |" in (model / "README.md").read_text("utf-8")


def test_predict_changes_only_heads_and_labels(camr, model):
    lines = [
        "# sent_id = 1",
        "1-2\tx\t_\t_\t_\t_\t_\t_\t_\t_",
        "1\tNew York\ta\tb\tc\td\t_\t_\t_\tf",
        "2\t\u3000\tg\th\ti\tj\t1\told\t_\tl",
        "",
        "1\t好\t_\ta\ta\t_\t\t\t",
        "",
    ]
    result = camr("dep", "predict", model, stdin="\n".join(lines))

    def others(text):
        return list(dict.fromkeys((*cells[:6], *cells[8:]) for cells in (line.split("\t") for line in text)))

    assert others(result.stdout.split("\n")) == others(lines)
    assert "\told\t" not in result.stdout
    assert result.stdout.endswith("1\t好\t_\ta\ta\t_\t0\tRoot\t\n\n")


def test_plain_text_is_parsed_spaced_or_raw(model, tmp_path):
    (tmp_path / "text").write_text("雨 停 了 。\n她在看书。\n", "utf-8")
    spaced, raw = DependencyParser.load(model).parse_text(tmp_path / "text", beam=2)
    assert (spaced.forms, "".join(raw.forms)) == (("雨", "停", "了", "。"), "她在看书。")
    assert spaced.unrooted() == raw.unrooted() == []


def test_an_amr_model_and_a_damaged_one_are_refused(model, tmp_path):
    shutil.copy(model / "model.json", tmp_path)
    with pytest.raises(ModelError, match=r"holds an AMR model.*camr predict"):
        DependencyParser.load(tmp_path)
    (tmp_path / "dependencies.json").write_text("{}")
    with pytest.raises(ModelError, match="damaged"):
        DependencyParser.load(tmp_path)


def test_the_amr_command_refuses_a_dependency_model(camr, model):
    result = camr("predict", model, stdin="雨 停\n")
    assert (result.returncode, result.stdout) == (1, "")
    assert "Use camr dep predict" in result.stderr


def test_train_holds_out_skips_and_resumes(camr, tiny_encoder, corpus, tmp_path):
    (tmp_path / "bad.conll").write_text(CIRCULAR, "utf-8")
    files = [corpus, tmp_path / "bad.conll"]
    with pytest.raises(TrainingError, match=r"bad\.conll:1: no chain of heads"):
        train(train=files, out=tmp_path / "run")
    overrides = [*TINY, f"network.encoder={tiny_encoder}", "training.epochs=1", "data.skip_unreadable=true"]
    run = train(train=files, out=tmp_path / "run", overrides=overrides)
    result = camr("dep", "train", "--out", run, "--resume", "--set", "training.epochs=2")
    assert "Skipped" in result.stderr and "holding out 1 of 4" in result.stderr
    assert [line.split()[0] for line in result.stdout.splitlines()] == ["Epoch", "1", "2"]


@pytest.mark.parametrize(
    ("config", "overrides", "problem"),
    [("bert", [], "--train"), ("sample", ['rules.enabled=["NUMBER"]'], "rules.enabled"), ("big", [], "bert, sample")],
)
def test_a_false_start_leaves_nothing(tmp_path, config, overrides, problem):
    with pytest.raises(CamrError, match=problem):
        train(config, out=tmp_path / "run", overrides=overrides)
    assert not (tmp_path / "run").exists()


def test_score_prints_json_and_names_broken_axioms(camr, corpus, tmp_path):
    guess = tmp_path / "guess.conll"
    guess.write_text(corpus.read_text("utf-8").replace("4\tAgt", "4\tExp"), "utf-8")
    found = json.loads(camr("dep", "score", guess, corpus, "--json", "--axioms").stdout)
    assert (found["las"], found["uas"], found["la"], found["labelled"]["f1"]) == (24 / 25, 1, 24 / 25, 25 / 26)
    assert [(each["sentence"], each["axiom"]) for each in found["violations"]] == [("4", 3), ("4", 4)] * 2
    shown = camr("dep", "score", guess, corpus, "--axioms").stdout
    assert "LAS 96.00" in shown and "96.15" in shown
    assert f"{guess}:23: sentence 4 breaks axiom 3: word 1 (他) has 2 heads" in shown


def test_score_refuses_other_words(camr, corpus):
    result = camr("dep", "score", SAMPLE, corpus)
    assert (result.returncode, result.stdout) == (1, "")
    assert "word 1 of sentence 1 is '姐姐' here, but '今天'" in result.stderr


def test_no_sentences_are_said_and_the_old_output_stays(camr, model, tmp_path):
    (tmp_path / "out").write_text("old")
    result = camr("dep", "predict", model, "--text", "-o", tmp_path / "out", stdin="\n")
    assert "there are no sentences" in result.stderr
    assert (tmp_path / "out").read_text() == "old"


@pytest.mark.parametrize(
    ("gold", "bare"),
    [
        (
            [
                "0.1 空 _ _ _ _ _ _ 2:x _",
                "1 雨 a b c d 2 x 2:x|2.1:y A=B",
                "2 停 e f g h 0 y 0:y _",
                "2.1 停 _ _ _ _ _ _ 0:y _",
            ],
            ["1 雨 a b c d _ _ _ A=B", "2 停 e f g h _ _ _ _"],
        ),
        (["1 雨 _ _ _ _ 2 x 2 z", "2 停 _ _ _ _ 0 y _ y"], ["1 雨 _ _ _ _ _ _ _ _", "2 停 _ _ _ _ _ _ _ _"]),
        (
            ["1 雨 a _ _ _ 2 x", "1 雨 b _ _ _ 0 y", "2 停 _ _ _ _ 0 y"],
            ["1 雨 a _ _ _ _ _", "2 停 _ _ _ _ _ _"],
        ),
    ],
    ids=["enhanced", "projective", "repeated"],
)
def test_a_gold_file_parses_as_if_it_had_no_answers(model, saved, gold, bare):
    parser = DependencyParser.load(model)
    [from_gold] = parser.parse(read(saved("\n".join(gold).replace(" ", "\t"))))
    assert [word.rows for word in from_gold.words] == [(tuple(row.split()),) for row in bare]
    assert [from_gold] == list(parser.parse(read(saved("\n".join(bare).replace(" ", "\t")))))


def test_a_runs_predictions_hold_only_words_and_its_own_arcs(model):
    rows = [row for sentence in read(model / "dev.predicted.conll") for word in sentence.words for row in word.rows]
    assert {(*row[2:6], *row[8:]) for row in rows} == {("_",) * 6}
