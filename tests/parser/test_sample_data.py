"""How runs use the sample."""

import json

import pytest

from camr.corpus import TrainingError, read, write
from camr.corpus.sample import FOLDER, sample_files
from camr.parser import Observer, train
from camr.parser.config import DataSettings
from camr.parser.training.data.corpus import load_corpus
from camr.parser.training.objective import Objective


def load(**settings):
    return load_corpus(DataSettings(**settings), Objective(), pytest.fail)


@pytest.fixture(scope="module")
def parts():
    return [[graph for path in sample_files(part) for graph in read(path)] for part in ("train", "dev", "test")]


@pytest.mark.parametrize("settings", [{"corpus": "sample"}, {"dir": str(FOLDER)}, {"train": str(FOLDER)}])
def test_the_sample_has_its_fixed_parts(parts, settings):
    corpus = load(**settings)
    assert [corpus.train, corpus.dev, corpus.tests["test"]] == parts
    assert corpus.remarks == ["The training data is the model-labelled sample of camr-parser."]


def test_a_dev_file_replaces_the_dev_part_which_still_does_not_train(parts, few):
    corpus = load(corpus="sample", dev=str(few))
    assert (corpus.train, corpus.dev) == (parts[0], read(few))


def test_ranges_of_ids_divide_the_training_part(parts):
    corpus = load(corpus="sample", split="dev=1-20")
    assert corpus.dev == [graph for graph in parts[0] if int(graph.id.rpartition(".")[2]) <= 20]
    assert (len(corpus.train) + len(corpus.dev), corpus.tests) == (len(parts[0]), {})


def test_only_the_training_part_is_added(parts, few):
    corpus = load(train=str(few), dev=str(few), allow_overlap=True, add_sample=True)
    assert corpus.train == read(few) + parts[0]


@pytest.mark.parametrize("is_recorded", [True, False])
def test_a_run_goes_on_with_todays_sample_and_says_so(is_recorded, few, talk, tmp_path, monkeypatch):
    write(read(talk)[:20], earlier := tmp_path / "earlier.txt")
    write(read(few)[:3], other := tmp_path / "other.txt")
    monkeypatch.setattr(Objective, "sample", {"train": [earlier]})
    settings = ["perceptron.table_bits=12", "perceptron.beam=1", "data.add_sample=true", "training.epochs=1"]
    folder = train("perceptron", train=few, out=tmp_path / "run", overrides=settings)
    monkeypatch.setattr(Objective, "sample", {"train": [talk]})
    if not is_recorded:
        record = json.loads((folder / "run.json").read_text("utf-8"))
        (folder / "run.json").write_text(json.dumps(record | {"own_fingerprint": ""}))
    for change in ({"train": other}, {"overrides": ["data.holdout=0.5"]}, {"overrides": ["data.add_sample=false"]}):
        with pytest.raises(TrainingError, match="had other data"):
            train(out=folder, resume=True, **change)
    observer, notes = Observer(), []
    observer.note = notes.append
    train(out=folder, overrides=["training.epochs=2"], resume=True, observer=observer)
    assert "goes on with today's" in notes[0]
    assert "Sentences: train 43, dev 1." in notes
    assert any("labels are new" in note for note in notes)
    assert len((folder / "metrics.jsonl").read_text().splitlines()) == 2


def test_the_flags_that_describe_the_users_files_do_not_reach_the_sample(few, saved):
    dev = saved(few.read_text("utf-8").encode("gb18030"))
    corpus = load(corpus="sample", dev=str(dev), encoding="gb18030")
    assert corpus.sizes == {"train": 6712, "dev": 4, "test": 500}
