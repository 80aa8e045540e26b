"""The two promises: programs written against a release keep working, and its files open.

Never save a format's folder again. A later format must migrate it.
"""

import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest
from faithful import attested, breaches
from graph_laws import same_graph
from released.saving import CORPORA, OUTPUTS, RUNS, history, parses, resumed

from camr.configs.loading import load_config
from camr.corpus import read
from camr.corpus.io import loads
from camr.parser.config import Config, DataSettings
from camr.parser.store.folder import read_manifest
from camr.parser.store.migrations import FORMAT_VERSION, upgrade_run
from camr.parser.training.data.corpus import load_corpus
from camr.parser.training.objective import Objective
from camr.parser.training.run import Run, flatten

FORMATS = sorted(Path(__file__).parent.glob("format_*"))
# Other outputs that were wrong, with what each must now hold: a number was cut up, and a currency was two things.
CORRECTED = {"format_1": {("network", 4): " 八十六亿 "}, "format_2": {("frozen", 4): "(x25_x26 / 美元)"}}


def as_written_today(text):
    """The second mention of a name is now its id alone."""
    for name, node_id in set(re.findall(r"(\((x\w+) / name :op1 [^()\n]* )\)", text)):
        before, first, after = text.partition(name)
        text = before + first + after.replace(f"{name})", f"{node_id} ")
    return text


def has_breach(text):
    """A graph that was untrue to its text must change."""
    had = attested(graph for path in Path().glob("*.txt") if path.stem in ("corpus", "more") for graph in read(path))
    return any(breaches(*loads(text), had))


@pytest.fixture
def expected(request, tmp_path, monkeypatch):
    """What a release output. A copy of its files is the working folder."""
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / request.param.name))
    found = json.loads(Path("expected.json").read_text("utf-8"))
    # The migration drops format 2's role history. These are that release's outputs with it turned off.
    for path in Path().glob("without_role_history.json"):
        found["outputs"] |= json.loads(path.read_text("utf-8"))
    return found


def saved(kinds):
    """Each format with the kinds of model that it saved."""
    found = [(folder, name) for folder in FORMATS for name in kinds if (folder / name).is_dir()]
    return pytest.mark.parametrize(
        ("expected", "name"), found, indirect=["expected"], ids=[f"{folder.name}-{name}" for folder, name in found]
    )


@saved(OUTPUTS)
def test_a_model_outputs_what_it_did(expected, name):
    (texts, shares), (old_texts, old_shares) = (
        zip(*pairs, strict=True) for pairs in (OUTPUTS[name](name), expected["outputs"][name])
    )
    corrected = CORRECTED[Path.cwd().name]
    untrue = [place for place, text in enumerate(old_texts) if OUTPUTS[name] is parses and has_breach(text)]
    assert len(untrue) <= len(texts) / 2
    assert not any(has_breach(texts[place]) for place in untrue)
    kept = [place for place in range(len(old_texts)) if (name, place) not in corrected and place not in untrue]
    assert len(texts) == len(old_texts)
    assert [texts[place] for place in kept] == [as_written_today(old_texts[place]) for place in kept]
    assert [shares[place] for place in kept] == [pytest.approx(old_shares[place], abs=1e-3) for place in kept]
    for (model, place), right in corrected.items():
        assert model != name or (right in texts[place] and right not in old_texts[place])


@saved(RUNS)
def test_a_run_goes_on_as_it_would_have(expected, name):
    before = history(name)
    assert resumed(name) == pytest.approx(expected["resumed"][name], rel=1e-3)
    assert history(name)[:-1] == before


@pytest.mark.parametrize("expected", FORMATS, indirect=True, ids=lambda folder: folder.name)
@pytest.mark.parametrize("format", CORPORA)
def test_a_corpus_opens_whole(expected, format):
    graphs, whole = read(CORPORA[format], sentences=CORPORA["camr"]), read(CORPORA["json"])
    assert len(graphs) == 12
    assert all(same_graph(*pair) for pair in zip(graphs, whole, strict=True))


@pytest.mark.parametrize(
    "path", sorted(FORMATS[0].parent.glob("*/recipes/*")), ids=lambda path: path.parts[-3] + path.stem
)
def test_a_recipe_means_what_it_did(path):
    settings = dict(flatten(load_config(path, Config).model_dump()))
    # What the releases took for the keys that a recipe left out is in the run of one that left out most.
    defaults = dict(flatten(json.loads((FORMATS[1] / "perceptron/run.json").read_text())["settings"]))
    unset = {key: value for key, value in defaults.items() if key.startswith(("network.", "optimizer.", "rules."))}
    meant = unset | dict(flatten(tomllib.loads(path.read_text())))
    del meant["network.role_history"]
    assert json.loads(json.dumps({key: settings[key] for key in meant})) == meant


@saved(RUNS)
def test_a_migration_leaves_no_setting_to_todays_defaults(expected, name):
    record = upgrade_run(json.loads(Path(name, "run.json").read_text()))
    assert dict(flatten(record["settings"])).keys() == dict(flatten(Config().model_dump())).keys()
    assert upgrade_run(record) == record
    manifest = read_manifest(Path(name), ("network", "perceptron"))
    assert manifest["format_version"] == record["format_version"] == FORMAT_VERSION
    assert manifest["kind"] == "perceptron" or manifest["settings"].keys() == record["settings"]["network"].keys()


@pytest.mark.parametrize(
    ("folder", "fingerprint"),
    [  # Of a run on the sample, as each release worked it out.
        (FORMATS[0], "71e99dea15b83ed37b2fecc035ec24ccb336dfe42e73518b24c7144015ce2d85"),
        (FORMATS[1], "b36eaf4fc0aef0e6c9078a769c6422d1c37e243603c235b060377535d58e1a1a"),
    ],
    ids=["format_1", "format_2"],
)
def test_a_run_on_a_releases_sample_goes_on_and_is_told_if_that_has_changed(folder, fingerprint, tmp_path):
    record = json.loads((folder / "perceptron/run.json").read_text()) | {"fingerprint": fingerprint}
    (tmp_path / "run.json").write_text(json.dumps(record))
    run, corpus = Run.read(tmp_path), load_corpus(DataSettings(corpus="sample"), Objective(), print)
    run.check_data(corpus)
    assert bool(run.notes) == (corpus.fingerprint != fingerprint)
