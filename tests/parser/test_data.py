import hashlib
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from camr.configs.loading import RECIPES, load_config
from camr.corpus import read, write
from camr.corpus.errors import ConfigError, TrainingError
from camr.parser.config import Config, DataSettings
from camr.parser.training.data import little_prince
from camr.parser.training.data.corpus import hold_out, load_corpus
from camr.parser.training.objective import Objective


def load(**settings):
    return load_corpus(DataSettings(**settings), Objective(), pytest.fail)


def sizes(corpus):
    return len(corpus.train), len(corpus.dev), sum(map(len, corpus.tests.values()))


def test_a_fixed_share_is_held_out_and_announced(talk):
    corpus = load(train=str(talk))
    assert sizes(corpus) == (36, 4, 0)
    assert "holding out 4 of 40" in corpus.remarks[0]
    assert corpus.dev == load(train=str(talk)).dev


def test_copies_of_a_sentence_stay_on_one_side(few):
    train, dev = hold_out(read(few) * 3, 0.25, [].append)
    assert (len(train), len(dev), len({graph.words for graph in dev})) == (9, 3, 1)


def test_folders(few, talk, tmp_path):
    for source, name in ((talk, "camr_train.txt"), (few, "camr_dev.txt"), (few, "testA.txt"), (few, ".hidden")):
        shutil.copy(source, tmp_path / name)
    (tmp_path / "README.md").write_text("About these files")
    assert sizes(load(dir=str(tmp_path))) == (40, 4, 4)
    assert sizes(load(dir=str(tmp_path), train="camr_dev.txt", dev="camr_train.txt")) == (4, 40, 0)
    assert sizes(load(train=str(tmp_path), dev=str(tmp_path / "camr_dev.txt"))) == (40, 4, 4)


def test_tuples_take_their_words_from_a_file(few, tmp_path):
    write(read(few), tmp_path / "tuples.txt", "tuples")
    corpus = load(train=str(tmp_path / "tuples.txt"), dev=str(few), sentences=str(few), allow_overlap=True)
    assert [graph.words for graph in corpus.train] == [graph.words for graph in corpus.dev]


def test_the_added_sample_never_repeats_a_dev_sentence(few, talk):
    corpus = load(train=str(few), dev=str(talk), add_sample=True)
    assert len(corpus.train) > 400
    assert not {graph.words for graph in corpus.train} & {graph.words for graph in corpus.dev}


def test_a_recipe_with_no_data_says_what_to_pass():
    with pytest.raises(TrainingError, match="--train"):
        load()


@pytest.fixture
def served(few, tmp_path, monkeypatch):
    """A server on loopback that stands in for the bank's home."""
    folder = tmp_path / "served"
    folder.mkdir()
    for name in little_prince.SHA256:
        shutil.copy(few, folder / name)
        monkeypatch.setitem(little_prince.SHA256, name, hashlib.sha256(few.read_bytes()).hexdigest())
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(little_prince, "URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setattr("pooch.os_cache", lambda name: tmp_path / "cache")
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        yield folder
        server.shutdown()


def test_the_bank_is_downloaded_once(served):
    assert sizes(load(corpus="little-prince", allow_overlap=True)) == (4, 4, 4)
    shutil.rmtree(served)
    assert sizes(load(corpus="little-prince", allow_overlap=True)) == (4, 4, 4)


def test_an_altered_or_missing_download_is_refused(served):
    (served / "blj_dev.txt").write_text("altered")
    with pytest.raises(TrainingError, match=r"wrong SHA-256.*--data-dir"):
        load(corpus="little-prince", allow_overlap=True)
    (served / "blj_dev.txt").unlink()
    with pytest.raises(TrainingError, match=r"HTTPError.*--data-dir"):
        load(corpus="little-prince", allow_overlap=True)


def test_the_checksums_are_those_of_the_real_files(data):
    paths = little_prince.little_prince_files(str(data / "little-prince"))
    assert {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in paths} == little_prince.SHA256
    # Five of its 1,274 training sentences are in dev or test too.
    assert sizes(load(corpus="little-prince", dir=str(data))) == (1269, 145, 143)


def test_the_recipes_are_valid():
    models = {path.stem: load_config(path.stem, Config).model for path in RECIPES.glob("*.toml")}
    networks = ("sample", "quick", "little-prince", "camr1", "zh-base")
    assert models == dict.fromkeys(networks, "network") | {"perceptron": "perceptron"}


@pytest.mark.parametrize(
    ("text", "overrides", "message"),
    [
        ("[training]\nepocs = 3", [], r"mine\.toml:2: unknown key 'training\.epocs'\. Did you mean 'training\.epochs'"),
        ("", ["epochs=3"], r"--set: unknown key 'epochs'\. Did you mean 'training\.epochs'"),
        ("[training]\n\nepochs = 0", [], r"mine\.toml:3: training\.epochs: .*greater than 0"),
        ("[training\n", [], r"mine\.toml: .*line 1"),
        ("", ["epochs"], "KEY=VALUE"),
    ],
)
def test_a_bad_setting_is_named_with_its_remedy(tmp_path, text, overrides, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(ConfigError, match=message):
        load_config(tmp_path / "mine.toml", Config, overrides)
