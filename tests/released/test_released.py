"""The two promises: programs written against a release keep working, and its files open.

Never save a format's folder again. A later format must migrate it.
"""

import json
import re
import shutil
from pathlib import Path

import pytest
from graph_laws import same_graph
from released.saving import CORPORA, OUTPUTS, RUNS, history, resumed
from released.surface import describe_surface

from camr.corpus import read

FORMATS = sorted(Path(__file__).parent.glob("format_*"))
# The outputs that were wrong, with what each must now hold: format 1 cut up a number in raw text.
CORRECTED = {("network", 4): " 八十六亿 "}


def as_written_today(text):
    """The second mention of a name is now its id alone."""
    for name, node_id in set(re.findall(r"(\((x\w+) / name :op1 [^()\n]* )\)", text)):
        before, first, after = text.partition(name)
        text = before + first + after.replace(f"{name})", f"{node_id} ")
    return text


@pytest.fixture
def expected(request, tmp_path, monkeypatch):
    """What a release output. A copy of its files is the working folder."""
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / request.param.name))
    return json.loads(Path("expected.json").read_text("utf-8"))


def saved(kinds):
    """Each format with the kinds of model that it saved."""
    found = [(folder, name) for folder in FORMATS for name in kinds if (folder / name).is_dir()]
    return pytest.mark.parametrize(
        ("expected", "name"), found, indirect=["expected"], ids=[f"{folder.name}-{name}" for folder, name in found]
    )


def test_every_name_argument_and_flag_stays():
    released, present = (FORMATS[0] / "surface.txt").read_text("utf-8").splitlines(), set(describe_surface())
    assert len(released) > 700
    assert [line for line in released if line not in present] == []


@saved(OUTPUTS)
def test_a_model_outputs_what_it_did(expected, name):
    (texts, shares), (old_texts, old_shares) = (
        zip(*pairs, strict=True) for pairs in (OUTPUTS[name](name), expected["outputs"][name])
    )
    corrected = CORRECTED if Path.cwd().name == "format_1" else {}
    kept = [place for place in range(len(old_texts)) if (name, place) not in corrected]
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
