"""Encoders as users have them: each works as it was trained to, or is refused before the first epoch."""

import json
import shutil

import pytest
import transformers
from safetensors.torch import load_file, save_file
from tokenizers import pre_tokenizers

from camr.corpus import ConfigError
from camr.parser import Observer, Parser, train
from camr.parser.network.encoder.pretrained import fetch_encoder

SPECIALS = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]"]
LETTERS = [*SPECIALS, *"abcdefghijklmnopqrstuvwxyz"]
SHAPE = {"hidden_size": 16, "num_hidden_layers": 1, "num_attention_heads": 2, "intermediate_size": 16}


@pytest.fixture
def folder(tiny_encoder, tmp_path):
    return shutil.copytree(tiny_encoder, tmp_path / "encoder")


def use_vocabulary(folder, tokens):
    for path in folder.glob("*token*"):
        path.unlink()
    if tokens:
        (folder / "vocab.txt").write_text("\n".join(tokens) + "\n", "utf-8")


def change_weights(folder, change):
    save_file(change(load_file(folder / "model.safetensors")), folder / "model.safetensors", {"format": "pt"})


def change_config(folder, **changes):
    (folder / "config.json").write_text(json.dumps(json.loads((folder / "config.json").read_text()) | changes))


FAULTS = {
    "has no vocabulary": lambda folder: use_vocabulary(folder, []),
    "has no token for 100% of the training text": lambda folder: use_vocabulary(folder, LETTERS),
    "has another model's tokenizer": lambda folder: use_vocabulary(
        folder, [*SPECIALS, *map(chr, range(0x4E00, 0x6E00))]
    ),
    r"lacks 16 of the weights .* encoder\.layer\.1\.": lambda folder: change_weights(
        folder, lambda weights: {name: weight for name, weight in weights.items() if "layer.1." not in name}
    ),
    r"lacks 37 of the weights .* embeddings\.": lambda folder: change_weights(
        folder, lambda weights: {f"backbone.{name}": weight for name, weight in weights.items()}
    ),
    r"has the wrong shape for 6 of the weights .*intermediate": lambda folder: change_config(
        folder, intermediate_size=8
    ),
}


@pytest.mark.parametrize("problem", FAULTS)
def test_a_bad_encoder_is_refused_by_name(problem, folder, few, tiny, tmp_path):
    FAULTS[problem](folder)
    with pytest.raises(ConfigError, match=rf"The encoder '{folder}' {problem}.* Set network\.encoder"):
        train("sample", train=few, out=tmp_path / "run", overrides=tiny(f"network.encoder={folder}"))
    assert not (tmp_path / "run").exists()


def test_a_pooler_may_be_missing_and_a_home_folder_is_found(folder, monkeypatch):
    change_weights(folder, lambda weights: {name: weight for name, weight in weights.items() if "pooler" not in name})
    monkeypatch.setenv("HOME", str(folder.parent))
    assert fetch_encoder("~/encoder")[0].config.num_hidden_layers == 2
    with pytest.raises(ConfigError, match=f"There is no folder {folder.parent}/other"):
        fetch_encoder("~/other")


@pytest.mark.parametrize("kind", ["albert", "roberta", "roformer", "electra", "xlm-roberta"])
def test_berts_vocabulary_serves_any_architecture(kind, few, tiny, tmp_path):
    tokens = [*SPECIALS, *sorted(set(few.read_text("utf-8")) - set(" \n"))]
    config = transformers.AutoConfig.for_model(kind, vocab_size=len(tokens), embedding_size=16, **SHAPE)
    transformers.AutoModel.from_config(config).save_pretrained(tmp_path / kind)
    use_vocabulary(tmp_path / kind, tokens)
    (encoding,) = fetch_encoder(str(tmp_path / kind))[1].encode(["我想买书"])
    assert encoding.tokens == ["[CLS]", *"我想买书", "[SEP]"]
    model = train(
        "sample",
        train=few,
        out=tmp_path / "run",
        overrides=tiny(f"network.encoder={tmp_path / kind}", "training.epochs=1"),
    )
    assert Parser.load(model).parse(["书"]).words == ("书",)


def test_an_encoder_that_reads_chinese_as_bytes_is_warned_of(few, tiny, tmp_path):
    tokens = ["<s>", "<pad>", "</s>", "<unk>", "<mask>", *sorted(pre_tokenizers.ByteLevel.alphabet())]
    transformers.RobertaTokenizer({token: n for n, token in enumerate(tokens)}, []).save_pretrained(tmp_path / "bytes")
    transformers.RobertaModel(transformers.RobertaConfig(vocab_size=261, **SHAPE)).save_pretrained(tmp_path / "bytes")
    observer, notes = Observer(), []
    observer.note = notes.append
    overrides = tiny(f"network.encoder={tmp_path / 'bytes'}", "training.epochs=1")
    train("sample", train=few, out=tmp_path / "run", overrides=overrides, observer=observer)
    assert any(note.startswith("Warning") and "100% of the training text" in note for note in notes)
