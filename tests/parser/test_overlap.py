"""A sentence that a model or its ancestors learnt counts in no score, unless the user asks."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus import Graph, Node, TrainingError, read, write
from camr.corpus.sample import sample_files
from camr.parser import Observer, export, train
from camr.parser.config import DataSettings
from camr.parser.store.learnt import NOTHING, sentence_hash
from camr.parser.training.data.corpus import load_corpus
from camr.parser.training.data.overlap import separate
from camr.parser.training.objective import Objective

ALL = read(sample_files()[2])[:40]
DEV, TEST, TRAIN, MORE = ALL[:5], ALL[5:10], ALL[10:30], ALL[30:]
SMALL = ["perceptron.table_bits=12", "training.epochs=1"]
RELEASED = Path(__file__).parents[1] / "released"


class Heard(Observer):
    def __init__(self):
        self.notes, self.tests = [], []

    def note(self, message):
        self.notes.append(message)

    def tested(self, scores):
        self.tests.append(scores)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(**parts):
        for name, graphs in parts.items():
            write(graphs, f"{name}.txt")
        return {name: f"{name}.txt" for name in parts}

    return save


def load(inherited=NOTHING, **settings):
    return load_corpus(DataSettings(**settings), Objective(), pytest.fail, None, inherited)


def words(graphs):
    return [graph.words for graph in graphs]


def card(folder):
    return Path(folder, "README.md").read_text("utf-8")


SENTENCES = st.lists(st.sampled_from("甲乙丙丁戊己庚辛壬癸"), min_size=1, max_size=8)


@given(SENTENCES, SENTENCES, SENTENCES, st.sets(st.sampled_from("甲乙丙")))
def test_no_scored_sentence_is_learnt_and_no_other_is_lost(training, dev, test, older):
    def graphs(texts):
        return [Graph((text,), (Node(text),)) for text in texts]

    arguments = graphs(training), {"dev": graphs(dev), "test": graphs(test)}, ()
    inherited = frozenset(sentence_hash([text]) for text in older)
    if any(2 * sum(text in older for text in texts) > len(texts) for texts in (dev, test)):
        with pytest.raises(TrainingError, match="too few are left"):
            separate(*arguments, inherited, None)
        return
    apart = separate(*arguments, inherited, None)
    assert apart.is_taught == [text not in dev + test for text in training]
    assert apart.scored == {
        "dev": graphs(t for t in dev if t not in older),
        "test": graphs(t for t in test if t not in older),
    }
    assert separate(*arguments, inherited, apart.exclusions) == apart


def test_a_sentence_is_the_same_however_it_is_split_and_in_either_width():
    assert (
        sentence_hash(["他", "来", "了", "吗", "？"])
        == sentence_hash(["他来", "了吗", "?"])
        != sentence_hash(["他来了"])
    )


def test_shared_sentences_leave_training_and_the_card_counts_them(files):
    resplit = replace(TEST[0], words=("".join(TEST[0].words),), nodes=(Node("thing"),), edges=(), top=0)
    data = files(train=[*DEV[:2], *TRAIN, resplit, TEST[1]], dev=DEV, test=TEST)
    corpus = load(**data)
    assert list(map(words, (corpus.train, corpus.dev, corpus.tests["test"]))) == list(map(words, (TRAIN, DEV, TEST)))
    folder = train("perceptron", **data, overrides=SMALL)
    assert "as dev or test has them too: 4 of its 24 sentences" in card(folder)
    assert "raining score" not in card(folder)
    clean = train("perceptron", **data | files(train=TRAIN), out="clean", overrides=SMALL)
    assert (folder / "model.safetensors").read_bytes() == (clean / "model.safetensors").read_bytes()


def test_a_run_with_nothing_left_is_refused(files):
    files(all=TRAIN)
    with pytest.raises(TrainingError, match=r"none is left.*data\.allow_overlap=true"):
        load(train="all.txt", test="all.txt")


def test_one_file_as_train_and_dev_asks_for_dev_alone(files):
    files(all=TRAIN + TEST[:2], test=TEST)
    corpus = load(train="all.txt", dev="./all.txt", test="test.txt")
    assert corpus.sizes == {"train": 20, "dev": 22, "test": 5}
    assert (corpus.overlap["dev"].scored, corpus.overlap["test"].scored) == (20, 0)


def test_a_split_by_ids_asks_for_nothing(files):
    files(all=[replace(graph, id=str(n)) for n, graph in enumerate([*DEV, *TRAIN, DEV[0]], 1)])
    assert load(train="all.txt", split="dev=1-5").sizes == {"train": 20, "dev": 5}


def test_scores_that_were_asked_for_are_labelled_wherever_they_stand(files, camr):
    files(train=TRAIN + DEV[:2] + TEST[:1], dev=DEV, test=TEST)
    settings = [f"--set={each}" for each in (*SMALL, "data.allow_overlap=true")]
    heading, _, tested = camr("train", "perceptron", "--data-dir", ".", "--out", "run", *settings).stdout.splitlines()
    assert heading.endswith("(training scores)") and tested.endswith("(training scores)")
    assert "| train | 23 |" in card("run")
    assert all(f"Training score: {count} sentences were learnt |" in card("run") for count in (2, 1))
    assert json.loads(Path("run/metrics.jsonl").read_text())["trained_on"] == 2
    assert all("raining scores" in Path("run", name).read_text("utf-8") for name in ("training.svg", "report.html"))


def test_a_test_set_that_comes_on_resuming_loses_what_was_learnt(files):
    folder = train("perceptron", **files(train=TRAIN + TEST[:1], dev=DEV, test=TEST), overrides=SMALL)
    files(mixed=MORE[:3] + TRAIN[:2] + TEST[:1], unseen=MORE[:3] + TEST[:1], seen=TRAIN[:3] + MORE[:1])
    heard = Heard()
    for name in ("unseen.txt", "mixed.txt"):
        train(out=folder, test=name, resume=True, observer=heard)
    assert heard.tests[0] == heard.tests[1]
    assert "trained on them: 2 of its 6 sentences" in card(folder)
    with pytest.raises(TrainingError, match="3 of the 4 sentences of test"):
        train(out=folder, test="seen.txt", resume=True)


def test_what_every_ancestor_learnt_is_kept_out(files, tiny):
    train("sample", **files(train=TRAIN, dev=DEV), out="first", overrides=tiny("training.epochs=1"))
    export("first", "shared")
    train(
        "sample",
        **files(train=MORE[:5], dev=DEV),
        out="second",
        overrides=tiny("training.epochs=1", "training.start_from=shared"),
    )
    onward = {"out": "third", "overrides": tiny("training.epochs=1", "training.start_from=second")}
    with pytest.raises(TrainingError, match="5 of the 5 sentences of dev"):
        train("sample", **files(train=MORE[5:], dev=TRAIN[:5]), **onward)
    train("sample", **files(train=MORE[5:], dev=DEV + TRAIN[:1], test=TEST + TRAIN[1:3] + MORE[:1]), **onward)
    assert "| dev | 5 |\n| test | 5 |" in card("third")
    assert "dev 1 (16.7%), test 3 (37.5%)" in card("third")
    learnt = json.loads(Path("third/model.json").read_text("utf-8"))["learnt"]["hashes"].split()
    assert set(learnt) == set(map(sentence_hash, words(TRAIN + MORE)))
    shutil.rmtree("second")
    train(out="third", resume=True)
    assert "| dev | 5 |\n| test | 5 |" in card("third")


def test_a_corpus_that_has_grown_holds_out_new_sentences(files):
    corpus = load(NOTHING.extended(words(TRAIN)), **files(train=TRAIN + MORE))
    assert len(corpus.dev) == 3 and set(words(corpus.dev)) < set(words(MORE))


@pytest.mark.parametrize("format", ["format_1", "format_2"])
@pytest.mark.parametrize("has_its_data", [True, False])
def test_a_model_with_no_record_is_guarded_too(format, has_its_data, files, tmp_path):
    shutil.copytree(RELEASED / format, tmp_path, dirs_exist_ok=True)
    old = read("corpus.txt")
    if not has_its_data:
        Path("corpus.txt").unlink()
    # It never saw this sentence, but has met all its words.
    reversed_ = replace(old[3], words=old[3].words[::-1])
    heard, data = Heard(), files(train=old[:2], dev=[old[2], reversed_, *MORE[:3]])
    train("sample", **data, out="run", overrides=["training.start_from=network", "training.epochs=1"], observer=heard)
    assert f"| dev | {4 if has_its_data else 3} |" in card("run")
    assert any("no full record" in note for note in heard.notes) != has_its_data
    assert json.loads(Path("run/model.json").read_text("utf-8"))["learnt"]["is_complete"] == has_its_data


def test_a_run_of_format_2_goes_on_with_its_overlap_and_says_so(files, tmp_path):
    shutil.copytree(RELEASED / "format_2", tmp_path, dirs_exist_ok=True)
    train(out="adapted", resume=True, overrides=["training.epochs=3"])
    # One of the four is its own, and one its starting model's.
    assert "| train | 4 |\n| dev | 4 |\n| test | 2 |" in card("adapted")
    assert card("adapted").count("Training score: 2 sentences were learnt") == 1
