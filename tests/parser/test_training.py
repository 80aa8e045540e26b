import errno
import json
import math
import shutil
from pathlib import Path

import pytest
import torch
from safetensors import safe_open
from safetensors.torch import load_file, save_file

from camr.configs.loading import load_config, override
from camr.corpus import CamrError, read, write
from camr.corpus.errors import ConfigError, TrainingError
from camr.eval import score
from camr.parser import Observer, Parser, train
from camr.parser.config import Config
from camr.parser.model import Placement
from camr.parser.network.modules.network import Network
from camr.parser.network.training.learner import NetworkLearner
from camr.parser.training import loop
from camr.parser.training.data import derivations
from camr.parser.training.data.corpus import load_corpus
from camr.parser.training.data.derivations import derive_all
from camr.parser.training.objective import Objective
from camr.parser.transitions.oracle import derive


class Notes(Observer):
    def __init__(self):
        self.notes = []

    def note(self, message):
        self.notes.append(message)


class AfterFirstEpoch(Observer):
    def __init__(self, act):
        self.act = act

    def epoch(self, row, is_best):
        self.act()


def rows(folder):
    return [json.loads(line) for line in (folder / "metrics.jsonl").read_text().splitlines()]


def test_a_run_leaves_plain_files_and_a_card(model):
    assert sorted(path.name for path in model.iterdir()) == [
        "README.md",
        "checkpoint.safetensors",
        "config.json",
        "metrics.jsonl",
        "model.json",
        "model.safetensors",
        "report.html",
        "run.json",
        "tokenizer.json",
        "training.svg",
    ]
    keys = ["epoch", "loss", "align_smatch", "ca", "ra", "ic", "trained_on", "seconds"]
    assert [list(row) for row in rows(model)] == [keys] * 2
    card = (model / "README.md").read_text("utf-8")
    assert "| test | 100.00 | 100.00 | 100.00 | 100.00 |" in card
    assert "| train | 400 |" in card
    assert "network.width = 48" in card
    assert str(model.parent) not in card


def test_the_saved_model_scores_what_its_epoch_reported(talk, few, tiny, tmp_path):
    overrides = tiny("training.epochs=2", "optimizer.gradient_checkpointing=true", "optimizer.accumulation=2")
    folder = train("camr1", train=talk, dev=few, out=tmp_path, overrides=overrides)
    gold = read(few)
    parsed = Parser.load(folder, precision="fp32").parse_many(graph.words for graph in gold)
    assert score(parsed, gold).align_smatch.f1 == max(row["align_smatch"] for row in rows(folder))


@pytest.mark.parametrize("recipe", ["camr1", "little-prince"])
def test_a_run_that_began_on_an_earlier_edition_of_its_recipe_goes_on_by_name(recipe, few, tiny, tmp_path):
    data = {"train": few, "dev": few, "out": tmp_path}
    settings = tiny("training.epochs=1", "data.add_sample=false", "network.frozen_layers=1")
    train(Path(__file__).parents[1] / "released/format_1/recipes" / f"{recipe}.toml", overrides=settings, **data)
    record = json.loads((tmp_path / "run.json").read_text("utf-8"))
    (tmp_path / "run.json").write_text(json.dumps(record | {"recipe": ""}))  # As a migration leaves it.
    for epochs in (2, 3):
        assert len(rows(train(recipe, overrides=[f"training.epochs={epochs}"], resume=True, **data))) == epochs
    with pytest.raises(TrainingError, match=r"has network\.width = 48\. Resume"):
        train(recipe, overrides=["network.width=64"], resume=True, **data)
    observer, notes = Observer(), []
    observer.note = notes.append
    train(recipe, resume=True, observer=observer, **data)
    assert f"own settings, which differ from today's {recipe}" in notes[0]


def test_a_run_is_not_resumed_by_another_recipes_name(model):
    with pytest.raises(TrainingError, match="Resume with the same"):
        train("zh-base", out=model, resume=True)


@pytest.mark.parametrize(("epochs", "with_sample"), [(1, 1), (3, 2), (8, 4)])
def test_the_last_epochs_leave_the_added_sample_out(epochs, with_sample, few, talk, tiny, monkeypatch):
    monkeypatch.setattr(Objective, "sample", {"train": [talk]})
    config = load_config(
        "quick",
        Config,
        tiny(
            f"training.epochs={epochs}", "data.add_sample=true", override("data.train", few), override("data.dev", few)
        ),
    )
    derivations, lexicon = derive_all(
        load_corpus(config.data, Objective(), print).marked_train(), config.rules, pytest.fail
    )
    learner = NetworkLearner(config, derivations, lexicon, Placement(), print)
    taught = [
        sorted(index for step in learner.steps(epoch + 1) for batch in step for index in batch)
        for epoch in range(epochs)
    ]
    assert taught == [list(range(44))] * with_sample + [[0, 1, 2, 3]] * (epochs - with_sample)


def test_the_best_model_is_kept_and_training_stops_early(few, tiny, tmp_path, monkeypatch):
    scripted = iter([0.2, 0.5, 0.5, 0.1, 0.9])
    monkeypatch.setattr(Objective, "measure", lambda *_: {"align_smatch": next(scripted), "ca": 0, "ra": 0, "ic": 0})
    saved = []
    observer = AfterFirstEpoch(lambda: saved.append((tmp_path / "model.safetensors").read_bytes()))
    train("sample", train=few, dev=few, out=tmp_path, overrides=tiny("training.patience=2"), observer=observer)
    assert len(saved) == 4
    assert saved[0] != saved[1] == saved[2] == saved[3]


def test_a_run_is_never_overwritten(model, few, tiny, tmp_path):
    with pytest.raises(TrainingError, match="--resume"):
        train("sample", train=few, out=model, overrides=tiny())
    (tmp_path / "thesis.txt").write_text("mine")
    with pytest.raises(TrainingError, match="not empty"):
        train(train=few, out=tmp_path, overrides=tiny(), resume=True)


def test_resuming_refuses_another_network_or_other_data(model, talk):
    with pytest.raises(TrainingError, match=r"network\.width = 48"):
        train(out=model, resume=True, overrides=["network.width=64"])
    with pytest.raises(TrainingError, match="other data"):
        train(out=model, resume=True, train=talk)


@pytest.mark.parametrize("recipe", ["sample", "perceptron"])
@pytest.mark.parametrize("rules", [(("LEMMA",), ("LEMMA", "NUMBER")), (("LEMMA", "NUMBER"), ("LEMMA",))])
def test_a_run_keeps_its_labels_when_a_later_oracle_picks_other_rules(recipe, rules, few, tiny, tmp_path, monkeypatch):
    write(read(few) * 8, tmp_path / "train.txt")
    settings = tiny() if recipe == "sample" else ["perceptron.table_bits=12"]
    saved = []
    for epochs, enabled in enumerate(rules, 1):
        monkeypatch.setattr(derivations, "derive", lambda graph, lexicon, _, on=enabled: derive(graph, lexicon, on))
        # The last epoch is the one saved.
        monkeypatch.setattr(loop, "best_row", lambda history, _: history[-1])
        overrides = [*settings, f"training.epochs={epochs}"]
        folder = train(
            recipe, train=tmp_path / "train.txt", dev=few, out=tmp_path / "run", overrides=overrides, resume=True
        )
        manifest = json.loads((folder / "model.json").read_text("utf-8"))
        saved.append(manifest["vocabulary"]["rules"] if recipe == "sample" else manifest["labels"])
    assert len(rows(folder)) == 2
    assert saved[1][: len(saved[0])] == saved[0]
    assert (len(saved[1]) > len(saved[0])) == (recipe == "sample")


def test_a_checkpoint_with_rows_missing_is_refused(model, tmp_path):
    path = Path(shutil.copytree(model, tmp_path / "copy"), "checkpoint.safetensors")
    tensors = {name: tensor.clone() for name, tensor in load_file(path).items()}
    with safe_open(path, "pt") as checkpoint:
        metadata = checkpoint.metadata()
    name = "weights/reader.characters.weight"
    save_file(tensors | {name: tensors[name][:-1]}, path, metadata)
    with pytest.raises(CamrError, match="damaged"):
        train(out=path.parent, resume=True, overrides=["training.epochs=3"])


def test_a_finished_run_goes_on_only_with_more_epochs(model, tmp_path):
    folder = Path(shutil.copytree(model, tmp_path / "copy"))
    assert rows(train(out=folder, resume=True)) == rows(model)
    longer = rows(train(out=folder, resume=True, overrides=["training.epochs=3"]))
    assert (longer[:2], len(longer)) == (rows(model), 3)


def test_unreadable_graphs_are_named_before_the_encoder_loads(few, tiny, tmp_path):
    broken = tmp_path / "broken.txt"
    broken.write_text("# ::id bad\n# ::snt 他 来\n(x2 / 来-01 :arg0() (x1 / 他)\n" + few.read_text("utf-8"), "utf-8")
    with pytest.raises(TrainingError, match=r"(?s)broken\.txt:3.*--skip-unreadable"):
        train("sample", train=broken, out=tmp_path / "run", overrides=[f"network.encoder={tmp_path}/none"])
    observer = Notes()
    overrides = tiny("training.epochs=1", "data.skip_unreadable=true")
    train("sample", train=broken, out=tmp_path / "run", overrides=overrides, observer=observer)
    assert "broken.txt:3" in observer.notes[0]


def test_a_false_start_leaves_nothing(few, tmp_path):
    with pytest.raises(ConfigError, match=r"network\.encoder"):
        train("sample", train=few, out=tmp_path / "run", overrides=[f"network.encoder={tmp_path}"])
    assert not (tmp_path / "run").exists()


def fail_with(error):
    def fail(*args, **kwargs):
        raise error

    return fail


def fill_the_disk(tensors, path, metadata):
    path.write_bytes(b"half")
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    ("target", "replacement", "message"),
    [
        ("camr.parser.network.saving.save_file", fill_the_disk, "No space left.*--resume"),
        (
            "camr.parser.network.modules.network.Network.forward",
            fail_with(torch.OutOfMemoryError()),
            "optimizer.batch_tokens",
        ),
        (
            "camr.parser.network.modules.network.Network.forward",
            lambda *a, f=Network.forward: f(*a) * math.nan,
            "no longer a number",
        ),
    ],
    ids=["full disk", "out of memory", "NaN"],
)
def test_a_mishap_leaves_the_best_model_intact(few, tiny, tmp_path, monkeypatch, target, replacement, message):
    before = {}

    def sabotage():
        before.update((path.name, path.read_bytes()) for path in tmp_path.iterdir() if path.name != ".lock")
        monkeypatch.setattr(target, replacement)

    with pytest.raises(CamrError, match=message):
        train(
            "sample",
            train=few,
            dev=few,
            out=tmp_path,
            overrides=tiny("training.epochs=2"),
            observer=AfterFirstEpoch(sabotage),
        )
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
    monkeypatch.undo()
    assert len(rows(train(out=tmp_path, resume=True))) == 2


def test_training_goes_on_from_a_model_with_new_labels(model, few, talk, tiny, tmp_path, beaten_start):
    still = ("optimizer.rate=1e-9", "optimizer.encoder_rate=1e-9", "data.allow_overlap=true")
    train(
        "sample",
        train=talk,
        dev=few,
        out=tmp_path,
        overrides=tiny(f"training.start_from={model}", "training.epochs=1", *still),
    )
    old, new = (json.loads((folder / "model.json").read_text("utf-8"))["vocabulary"] for folder in (model, tmp_path))
    assert "time" in set(new["roles"]) - set(old["roles"])
    assert new["roles"][: len(old["roles"])] == old["roles"]
    before, after = (
        load_file(folder / "model.safetensors")["actions.left_roles.weight"] for folder in (model, tmp_path)
    )
    assert torch.allclose(after[: len(before)], before, atol=1e-6)
    assert rows(tmp_path)[1]["align_smatch"] > 0.8


def test_a_dictionary_limits_the_roles_and_travels_with_the_model(few, tiny, tmp_path):
    (tmp_path / "frames.tsv").write_text("想\t01\targ0<br>arg1\n买\t01\targ0\n", "utf-8")
    overrides = tiny("training.epochs=1", f"rules.dictionary={tmp_path}/frames.tsv")
    folder = train("sample", train=few, dev=few, out=tmp_path / "run", overrides=overrides)
    (tmp_path / "frames.tsv").unlink()
    assert len(rows(train(out=folder, resume=True))) == 1
    assert json.loads((folder / "model.json").read_text("utf-8"))["lexicon"]["frames"]["买-01"] == ["arg0", "arg1"]
    graph = Parser.load(folder).parse("他 想 买 书 想 家 想 饺子", beam=3)
    relations = [edge.normalized() for edge in graph.edges]
    assert "arg2" not in [edge.role for edge in relations if graph.nodes[edge.source].concept == "想-01"]


def test_english_trains_like_chinese(data, tiny, tmp_path):
    (path,) = (data / "english-amr").iterdir()
    (tmp_path / "few.txt").write_text("\n\n".join(path.read_text("utf-8").split("\n\n")[:12]), "utf-8")
    folder = train("sample", train=tmp_path / "few.txt", out=tmp_path / "run", overrides=tiny("training.epochs=2"))
    assert rows(folder)[1]["loss"] < rows(folder)[0]["loss"]
    assert Parser.load(folder).parse("RAS binds RAF .").words == ("RAS", "binds", "RAF", ".")


def test_a_dictionary_may_list_senses_that_no_training_word_has(few, tiny, tmp_path):
    (tmp_path / "frames.tsv").write_text("啃\t07\targ0\n", "utf-8")
    overrides = tiny("training.epochs=1", f"rules.dictionary={tmp_path}/frames.tsv")
    parser = Parser.load(train("sample", train=few, dev=few, out=tmp_path / "model", overrides=overrides))
    assert parser.parse(["啃"]).words == ("啃",)
