import os
import shutil
import subprocess
import sys

import torch
from hub import serving
from safetensors.torch import load_file
from transformers import AutoModel

from camr.parser import train
from camr.parser.network.encoder.pretrained import fetch_encoder


def python(code, hub):
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=hub.env)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")


def test_a_hub_model_is_fetched_without_its_checkpoint_and_again_only_if_it_changed(few, camr, tmp_path):
    small = ["perceptron.table_bits=12", "training.epochs=1"]
    served = train("perceptron", train=few, out=tmp_path / "served", overrides=small)

    def predict():
        result = camr("predict", "lab/parser", stdin="书 我 想 买\n", cwd=tmp_path, env=hub.env)
        assert "# ::snt 书 我 想 买" in result.stdout
        return result.stderr

    with serving(served, tmp_path / "cache") as hub:
        assert predict().startswith("Fetching the model lab/parser from 127.0.0.1.\n")
        assert not [path for path in hub.asked if "checkpoint" in path]
        assert predict() == "Device: cpu, fp32.\n"
        (served / "notes.json").write_text("{}")
        assert "Fetching" in predict()
        (served / "notes.json").write_text("[]")
        python("from camr.parser import Parser; Parser.load('lab/parser')", hub)
    assert predict() == "Device: cpu, fp32.\n"  # With the Hub gone.


def test_an_encoder_with_old_weights_is_fetched_once_and_silently(tiny_encoder, tmp_path):
    folder = shutil.copytree(tiny_encoder, tmp_path / "served")
    torch.save(load_file(folder / "model.safetensors"), folder / "pytorch_model.bin")
    (folder / "model.safetensors").unlink()
    fetch = "from camr.parser.network.encoder.pretrained import fetch_encoder; fetch_encoder('lab/encoder')"
    with serving(folder, tmp_path / "cache") as hub:
        python(fetch, hub)
        assert any(path.endswith("pytorch_model.bin") for path in hub.asked)
        hub.asked.clear()
        python(fetch, hub)
        assert hub.asked == []
        # A download that was cut short is finished.
        (tokenizer,) = (tmp_path / "cache").glob("**/snapshots/*/tokenizer.json")
        tokenizer.unlink()
        python(fetch, hub)
        assert tokenizer.exists()


def test_no_converted_copy_of_the_weights_is_asked_for(tiny_encoder, monkeypatch):
    seen, load = [], AutoModel.from_pretrained

    def spy(*arguments, **options):
        seen.append(os.environ.get("DISABLE_SAFETENSORS_CONVERSION"))
        return load(*arguments, **options)

    monkeypatch.delenv("DISABLE_SAFETENSORS_CONVERSION", raising=False)
    monkeypatch.setattr(AutoModel, "from_pretrained", spy)
    fetch_encoder(str(tiny_encoder))
    assert (seen, os.environ.get("DISABLE_SAFETENSORS_CONVERSION")) == (["1"], None)


def test_an_encoder_that_cannot_be_fetched_names_the_ways_round(camr, few, tmp_path):
    (tmp_path / "served").mkdir()
    with serving(tmp_path / "served", tmp_path / "cache") as hub:
        result = camr("train", "camr1", "--train", few, cwd=tmp_path, env=hub.env)
    assert result.returncode == 1
    assert "Fetching the encoder hfl/chinese-roberta-wwm-ext-large from 127.0.0.1." in result.stderr
    assert all(word in result.stderr for word in ("HF_ENDPOINT", "ModelScope", "docs/training.md"))
