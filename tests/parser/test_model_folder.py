import json
import shutil
import zlib
from pathlib import Path

import numpy as np
import pytest
from faithful import breaches
from safetensors.numpy import load_file, save_file

from camr.configs.loading import load_config
from camr.corpus import read
from camr.corpus.errors import ModelError
from camr.eval import score
from camr.parser import Parser, train
from camr.parser.config import Config
from camr.parser.store.folder import FORMAT_VERSION

# Files as format 1 wrote them, and what it parsed. Never regenerate them: a later format must migrate them.
FORMAT_1 = Path(__file__).with_name("format_1")


def format_1_model(folder):
    """The weights are seeded noise, since no weights are kept in the repository."""
    shutil.copytree(FORMAT_1, folder)
    shapes = json.loads((folder / "shapes.json").read_text())
    noise = {
        name: np.random.RandomState(zlib.crc32(name.encode())).normal(0, 0.3, shape) for name, shape in shapes.items()
    }
    save_file({name: np.asarray(values, np.float32) for name, values in noise.items()}, folder / "model.safetensors")
    return folder


def test_a_format_1_model_opens_whole_and_no_longer_repeats_roles(tmp_path):
    folder = format_1_model(tmp_path / "model")
    parser = Parser.load(folder, device="cpu", precision="fp32")
    loaded = parser._loaded.model.networks[0].state_dict()
    assert all((loaded[name].numpy() == saved).all() for name, saved in load_file(folder / "model.safetensors").items())
    for before in read(FORMAT_1 / "parsed.jsonl"):
        assert "role repeated" in dict(breaches(before, set()))
        assert "role repeated" not in dict(breaches(parser.parse(before.words), set()))


def test_a_format_1_config_still_loads():
    config = load_config(FORMAT_1 / "every-key.toml", Config)
    assert (config.network.width, config.data.train) == (48, ("train.txt",))


@pytest.fixture
def copy(model, tmp_path):
    return Path(shutil.copytree(model, tmp_path / "copy"))


def edit(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text("utf-8")) | changes))


@pytest.mark.parametrize("name", ["model.json", "model.safetensors", "config.json", "tokenizer.json"])
def test_a_cut_or_missing_file_is_called_damage(copy, name):
    (copy / name).write_bytes((copy / name).read_bytes()[:-40])
    with pytest.raises(ModelError, match="damaged"):
        Parser.load(copy)
    (copy / name).unlink()
    with pytest.raises(ModelError, match=r"damaged|has no model\.json"):
        Parser.load(copy)


def test_a_newer_format_asks_for_an_upgrade(copy, camr):
    edit(copy / "model.json", format_version=FORMAT_VERSION + 1)
    result = camr("predict", copy, stdin="书\n")
    assert (result.returncode, result.stdout) == (1, "")
    assert "Upgrade camr-parser" in result.stderr


@pytest.mark.parametrize("model_type", ["bert", "homemade"])
def test_code_in_a_model_folder_is_never_run(copy, model_type):
    (copy / "extra.py").write_text(f"open({str(copy / 'ran')!r}, 'w')")
    edit(copy / "config.json", model_type=model_type, auto_map={"AutoConfig": "extra.C", "AutoModel": "extra.M"})
    if model_type == "bert":
        assert Parser.load(copy).parse(["书"]).words == ("书",)
    else:
        with pytest.raises(ModelError):
            Parser.load(copy)
    assert not (copy / "ran").exists()


def test_a_slip_in_a_path_is_not_looked_up_on_the_hub(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("huggingface_hub.snapshot_download", pytest.fail)
    with pytest.raises(ModelError, match="no model at runs/smaple"):
        Parser.load("runs/smaple")


def test_half_weights_halve_the_file_and_dev_scores_them_as_saved(talk, tiny, tmp_path):
    folders = [
        train(
            "sample",
            train=talk,
            dev=talk,
            out=tmp_path / half,
            overrides=tiny("training.epochs=1", f"training.half_weights={half}"),
        )
        for half in ("false", "true")
    ]
    whole, half = (load_file(folder / "model.safetensors") for folder in folders)
    assert all(
        half[name].dtype == np.float16 and (half[name] == weight.astype(np.float16)).all()
        for name, weight in whole.items()
    )
    gold = read(talk)
    scores = score(Parser.load(folders[1], precision="fp32").parse_many(graph.words for graph in gold), gold)
    assert scores.align_smatch.f1 == pytest.approx(
        json.loads((folders[1] / "metrics.jsonl").read_text())["align_smatch"]
    )


@pytest.mark.parametrize("settings", [[], ["network.frozen_encoder=true", "training.whole=true"]])
def test_a_model_that_holds_its_encoder_names_no_folder(settings, few, tiny, tiny_encoder, tmp_path):
    folder = train("sample", train=few, dev=few, out=tmp_path / "model", overrides=tiny("training.epochs=1", *settings))
    shared = [folder / name for name in ("model.json", "config.json", "tokenizer.json", "README.md")]
    assert [path.name for path in shared if str(tiny_encoder.parent) in path.read_text("utf-8")] == []
    assert Parser.load(folder).parse("书 我 想 买").words == ("书", "我", "想", "买")


def test_a_dependency_model_is_not_taken_for_an_amr_one():
    with pytest.raises(ModelError, match="DependencyParser"):
        Parser.load(Path(__file__).parents[1] / "released" / "format_1" / "dep")


@pytest.mark.parametrize("tally", [[999, 1], [-1, 1], [0.5, 1], [0, -1]])
@pytest.mark.parametrize("table", ["word_layouts", "text_rules"])
def test_a_damaged_word_history_is_refused_as_it_loads(copy, table, tally):
    vocabulary = json.loads((copy / "model.json").read_text("utf-8"))["vocabulary"]
    vocabulary[table]["书"][0] = tally
    edit(copy / "model.json", vocabulary=vocabulary)
    with pytest.raises(ModelError, match="is damaged"):
        Parser.load(copy)
