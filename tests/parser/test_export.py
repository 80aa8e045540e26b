"""An exported model parses as its run does, anywhere, and holds no sentence and no path."""

import errno
import json
import os
import re
import shutil
from pathlib import Path

import pytest
from released.saving import OUTPUTS, RUNS

from camr.corpus import ModelError, read, write
from camr.parser import Parser, export, train
from camr.tasks.frames import Labeller
from camr.tasks.query import QueryParser

RELEASED = Path(__file__).parents[1] / "released"
RUN = 4  # Words in a row.


def strings(value):
    if isinstance(value, dict):
        value = [each for item in value.items() for each in item]
    return (
        [value]
        if isinstance(value, str)
        else [s for each in value for s in strings(each)]
        if isinstance(value, list)
        else []
    )


def runs_read_back(folder, graphs):
    """Words, or characters, that stand in a row in the manifest as they do in a sentence or among its new words."""
    sequences = [graph.words for graph in graphs] + ["".join(graph.words) for graph in graphs]
    sequences += [
        list(dict.fromkeys(unit for each in side for unit in each))
        for side in (sequences[: len(graphs)], sequences[len(graphs) :])
    ]
    units = {unit for each in sequences for unit in each}
    listed = [text for text in strings(json.loads((folder / "model.json").read_text("utf-8"))) if text in units]

    def runs(items):
        return {tuple(items[first : first + RUN]) for first in range(len(items) - RUN + 1)}

    return {run for run in runs(listed) & set().union(*map(runs, sequences)) if list(run) != sorted(run)}


@pytest.mark.parametrize("recipe", ["sample", "quick", "perceptron"])
def test_a_run_is_shared_without_its_sentences_and_paths(recipe, talk, few, tiny, tiny_encoder, tmp_path, camr):
    private = tmp_path / "private"
    encoder, corpus = shutil.copytree(tiny_encoder, private / "bert"), private / "licensed.txt"
    write(read(talk) * 2, corpus)
    (private / "frames.tsv").write_text("想\t01\targ0\n", "utf-8")
    settings = ["perceptron.table_bits=14"] if recipe == "perceptron" else tiny(f"network.encoder={encoder}")
    settings += ["training.epochs=1", f"rules.dictionary={private}/frames.tsv"]
    run = train(recipe, train=corpus, dev=few, test=few, out=private / "run", overrides=settings)
    graphs, sentences = read(talk), [graph.words for graph in read(few)]
    parsed = list(Parser.load(run, precision="fp32").parse_many(sentences))
    assert runs_read_back(run, graphs) == set()
    assert camr("export", run, tmp_path / "shared").returncode == 0
    shutil.rmtree(private)

    files = {path.name: path.read_bytes() for path in (tmp_path / "shared").iterdir()}
    own = {"perceptron": [], "sample": ["config.json", "tokenizer.json"]}
    own["quick"] = [*own["sample"], "model.encoder.safetensors"]
    assert files.keys() == {"README.md", "model.json", "model.safetensors", *own[recipe]}
    secrets = ["private", "licensed", str(tmp_path), *(gap.join(graph.words) for graph in graphs for gap in ("", " "))]
    assert [(name, secret) for name in files for secret in secrets if secret.encode() in files[name]] == []
    assert re.search(r"\| train \| 80 \|(?s:.*)\| test \| \d+\.\d\d ", files["README.md"].decode())
    assert list(Parser.load(tmp_path / "shared", precision="fp32").parse_many(sentences)) == parsed


SAVED = [(folder, name) for folder in ("format_1", "format_2") for name in RUNS if (RELEASED / folder / name).is_dir()]


@pytest.mark.parametrize(("format", "name"), SAVED)
def test_an_older_model_is_sorted_and_parses_as_it_did(format, name, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASED / format, tmp_path / "copy"))
    before, old = OUTPUTS[name](name), Path(name).rename("old")
    export(old, name, encoder="encoder" * (name == "frozen"))
    after = OUTPUTS[name](name)
    if name != "dep":
        assert runs_read_back(old, read("corpus.txt")) > runs_read_back(Path(name), read("corpus.txt")) == set()
    assert [text for text, _ in after] == [text for text, _ in before]
    assert [shares for _, shares in after] == [pytest.approx(shares, abs=1e-4) for _, shares in before]
    assert "/tmp/" not in Path(name, "model.json").read_text("utf-8")


@pytest.mark.parametrize("name", ["frames", "query"])
def test_another_tasks_model_is_exported_unless_it_is_too_old_to_be_safe(name, tmp_path, camr):
    {"frames": Labeller, "query": QueryParser}[name].load(RELEASED / "format_2" / name).save(tmp_path / "again")
    for old in (RELEASED / "format_2" / name, tmp_path / "again"):
        with pytest.raises(ModelError, match="Train it again"):
            export(old, tmp_path / "shared")
    assert camr(name, "train", "--out", tmp_path / "run").returncode == 0
    shared = export(tmp_path / "run", tmp_path / "shared")
    assert sorted(path.name for path in shared.iterdir()) == ["README.md", "model.json"]
    assert (shared / "model.json").read_bytes() == (tmp_path / "run/model.json").read_bytes()


def test_an_older_card_loses_its_files_and_tells_what_ran(tmp_path):
    card = (export(RELEASED / "format_2/adapted", tmp_path / "once") / "README.md").read_text("utf-8")
    assert ".txt" not in card and "network.width = 16" in card
    assert "Also in training: dev 1 (25.0%)" in card and "count in these scores" in card
    assert (export(tmp_path / "once", tmp_path / "twice") / "README.md").read_text("utf-8") == card


def test_a_folder_that_holds_anything_is_refused(model, tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    for target in (tmp_path, tmp_path / "thesis.txt", model):
        with pytest.raises(ModelError, match="already exists"):
            export(model, target)


def test_a_failure_leaves_nothing(model, tmp_path, monkeypatch):
    def fill(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(shutil, "copyfile", fill)
    with pytest.raises(OSError, match="shared"):
        export(model, tmp_path / "shared")
    assert list(tmp_path.iterdir()) == []
