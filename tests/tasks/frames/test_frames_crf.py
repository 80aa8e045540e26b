"""Decoding and the reading of CRFsuite's files, against CRFsuite itself and against sums over every path."""

import hashlib
import itertools
import json
import math
import shutil
import struct
import sys
from pathlib import Path

import pycrfsuite
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from camr.corpus.errors import ModelError
from camr.parser.store.crfsuite_files import parse_crfsuite, read_crfsuite
from camr.tasks.frames import SAMPLE, Labeller, load_recipe, read
from camr.tasks.frames.crf import Crf
from camr.tasks.frames.sentence import LAYERS
from camr.tasks.frames.templates import features

RELEASED = Path(__file__).parents[2] / "released" / "format_1" / "frames"
SENTENCES = read(SAMPLE)


def crfsuite_file(path, examples, **parameters):
    trainer = pycrfsuite.Trainer("lbfgs", {"max_iterations": 30, **parameters}, verbose=False)
    for example in examples:
        trainer.append(*example)
    trainer.train(str(path))
    return path


@pytest.mark.parametrize("layer", LAYERS)
@pytest.mark.parametrize("l1", [None, 0.5, 1e6], ids=["released", "sparse", "no weights"])
def test_decoding_is_that_of_crfsuite(tmp_path, layer, l1):
    examples = [(features(sentence, layer, "T8"), sentence.column(layer)) for sentence in SENTENCES[:40]]
    path = crfsuite_file(tmp_path / "crf", examples[:20], c1=l1) if l1 else RELEASED / f"{layer}.crfsuite"
    crf, tagger = Crf(**parse_crfsuite(path.read_bytes())), pycrfsuite.Tagger()
    tagger.open(str(path))
    for seen in [*(seen for seen, _ in examples), examples[0][0][:1]]:
        assert crf.best_path(seen) == tagger.tag(seen)
        expected = [{label: tagger.marginal(label, at) for label in tagger.labels()} for at in range(len(seen))]
        assert crf.marginals(seen) == [pytest.approx(word, abs=1e-9) for word in expected]


def test_decoding_sums_over_every_path():
    crf = Crf(labels=["a", "b"], transitions=[[0.5, -1], [2, 0]], attributes={"x": [1, 0], "y": [-0.5, 0.25]})
    words = [["x"], ["unseen"], ["y"]]
    masses = {
        (i, j, k): math.exp([1, 0][i] + crf.transitions[i][j] + crf.transitions[j][k] + [-0.5, 0.25][k])
        for i, j, k in itertools.product((0, 1), repeat=3)
    }
    assert crf.best_path(words) == ["ab"[label] for label in max(masses, key=masses.get)]
    shares = [sum(mass for path, mass in masses.items() if path[at]) / sum(masses.values()) for at in range(3)]
    assert [word["b"] for word in crf.marginals(words)] == pytest.approx(shares)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return crfsuite_file(tmp_path_factory.mktemp("crf") / "crf", [([["他"], ["说"], ["话"]], ["B-a", "B-tgt", "O"])])


@settings(max_examples=500)
@given(data=st.data())
def test_a_forged_file_is_refused_or_is_plain_data(small, data):
    content = bytearray(small.read_bytes())
    # Most of a small file is hash tables that are never read, so aim at the rest.
    names = [at + 2072 for at in struct.unpack_from("<2I", content, 32)]
    places = st.one_of(st.integers(0, 200), *(st.integers(at, at + 40) for at in names))
    numbers = st.one_of(st.integers(0, len(content)), st.sampled_from([2**31, 2**32 - 1]))
    patches = st.one_of(st.binary(min_size=1, max_size=8), numbers.map(struct.Struct("<I").pack))
    for at, patch in data.draw(st.lists(st.tuples(places, patches), min_size=1, max_size=3)):
        content[at : at + len(patch)] = patch
    content = content[: data.draw(st.none() | st.integers(8, len(content)))]
    content[4:8] = struct.pack("<I", len(content))
    forged = small.with_name("forged")
    forged.write_bytes(content)
    try:
        tables = read_crfsuite(forged, hashlib.sha256(content).hexdigest())
    except ModelError as error:
        assert "forged is damaged" in str(error)
    else:
        assert all(
            len(row) == len(tables["labels"]) for row in (*tables["transitions"], *tables["attributes"].values())
        )


def test_a_changed_file_fails_its_checksum(small):
    with pytest.raises(ModelError, match="checksum"):
        read_crfsuite(small, hashlib.sha256(b"other").hexdigest())


def test_a_small_file_cannot_ask_for_huge_tables():
    count = 5000
    names = b"".join(struct.pack("<2I", number, 5) + b"%04d\0" % number for number in range(count))
    body = b"FEAT" + bytes(8) + b"CQDB" + bytes(2068) + names
    header = struct.pack("<4sI4s9I", b"lCRF", 48 + len(body), b"FOMC", 100, 0, count, count, 48, 60, 60, 0, 0)
    with pytest.raises(ValueError, match="too many labels"):
        parse_crfsuite(header + body)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("model")
    Labeller.train(SENTENCES[:5], load_recipe("paper", ["templates.element=T3"])).save(folder)
    return folder


def test_labelling_needs_no_crfsuite(model, monkeypatch):
    monkeypatch.setitem(sys.modules, "pycrfsuite", None)
    assert Labeller.load(model).label(SENTENCES[0]).target == SENTENCES[0].target


def test_the_order_of_a_saved_model_spells_no_sentence(model):
    assert [path.name for path in model.iterdir()] == ["model.json"]
    for crf in json.loads((model / "model.json").read_text("utf-8"))["crfs"].values():
        words = [name[5:] for name in crf["attributes"] if name.startswith("C[0]=") and " " not in name]
        assert words == sorted({word for sentence in SENTENCES[:5] for word in sentence.words})
        assert list(crf["attributes"]) == sorted(crf["attributes"])


@pytest.mark.parametrize(
    "damage",
    [
        lambda model: model["crfs"].pop("phrase"),
        lambda model: model["crfs"]["element"]["transitions"].pop(),
        lambda model: model["crfs"]["element"]["attributes"].update(x=[1.0]),
        lambda model: model["crfs"]["phrase"]["transitions"][0].__setitem__(0, math.nan),
        lambda model: model["crfs"]["phrase"]["transitions"][0].__setitem__(0, 1e308),
        lambda model: model["crfs"]["phrase"]["labels"].__setitem__(0, "O"),
        lambda model: model["crfs"]["phrase"]["labels"].__setitem__(0, "np\n"),
        lambda model: model["crfs"].update(function={"labels": ["O"], "transitions": [[0]], "attributes": {}}),
        lambda model: model.update(frame=7),
    ],
)
def test_a_damaged_model_is_reported(model, tmp_path, damage):
    path = shutil.copytree(model, tmp_path / "copy") / "model.json"
    content = json.loads(path.read_text("utf-8"))
    damage(content)
    path.write_text(json.dumps(content))
    with pytest.raises(ModelError, match="damaged"):
        Labeller.load(path.parent)
