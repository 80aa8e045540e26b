"""Save a tiny model of every kind, with what it outputs, for the tests of later releases to open.

Run it once for each format version, with that release's code: python tests/released/saving.py tests/released/format_N
Everything is trained on the model-labelled samples, and names its files relative to that folder. Only a frozen
encoder's full path is recorded, so save in a temporary folder and move it here.
"""

import json
import os
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from safetensors.numpy import load_file

from camr.corpus import read, write
from camr.corpus.io import dumps
from camr.corpus.sample import sample_files
from camr.parser import Parser, train
from camr.tasks import dep, frames, query

CORPORA = {"camr": "corpus.txt", "tuples": "corpus.tsv", "penman": "corpus.amr", "json": "corpus.jsonl"}
NETWORK = [
    *(f"network.{key}" for key in ("encoder=encoder", "width=16", "mixed_layers=1", "dropout=0", "token_dropout=0")),
    *(f"optimizer.{key}" for key in ("device=cpu", "precision=fp32", "rate=2e-2", "batch_tokens=32")),
]
PERCEPTRON = ["perceptron.table_bits=14", "perceptron.beam=4"]
# Each run's function, recipe, data, epochs and settings.
RUNS = {
    "network": (train, "sample", "corpus.txt", 12, [*NETWORK, "network.head_selection=true"]),
    "perceptron": (train, "perceptron", "thrice.gz", 1, PERCEPTRON),
    "perceptron-conll": (train, "perceptron", "thrice.gz", 1, [*PERCEPTRON, "perceptron.conll=syntax.conll"]),
    "dep": (dep.train, "sample", "dependencies.conll", 6, [*NETWORK, "network.lstm_layers=0"]),
    "frozen": (train, "zh-base", "corpus.txt", 6, NETWORK),
    # Its width is not the one that it asks for.
    "adapted": (train, "sample", "more.txt", 2, [*NETWORK, "training.start_from=network", "network.width=32"]),
}
# One sentence of corpus.txt is among these four, and one of more.txt.
SCORED = {"adapted": {"dev": "mixed.txt", "test": "mixed.txt"}}


def parses(name):
    conll = ["syntax.conll"] if name.endswith("conll") else []
    parser = Parser.load(name, device="cpu", precision="fp32", conll=conll, encoder="encoder" * (name == "frozen"))
    sentences = [graph.words for graph in read("corpus.txt")[::3]]
    graphs = [*parser.parse_many(sentences, beam=1), *parser.parse_many(map("".join, sentences), beam=4)]
    return [[dumps(graph), [*graph.confidence.nodes, *graph.confidence.edges]] for graph in graphs]


def dependencies(name):
    parser = dep.DependencyParser.load(name, device="cpu", precision="fp32")
    return [[str(list(map(tuple, parsed.arcs))), []] for parsed in parser.parse(dep.read("dependencies.conll"))]


def frame_elements(name):
    labeller = frames.Labeller.load(name)
    return [[str(labeller.label(sentence).spans), []] for sentence in frames.read("frames.txt")]


def logical_forms(name):
    parser = query.QueryParser.load(name)
    found = [parser.parse(example.question) for example in query.read("questions.tsv")]
    return [[parse.form, [parse.probability]] if parse else ["", []] for parse in found]


# What each model outputs in the working folder: pairs of a text and its probabilities.
OUTPUTS = {
    **dict.fromkeys(("network", "perceptron", "perceptron-conll", "frozen", "adapted"), parses),
    "dep": dependencies,
    "frames": frame_elements,
    "query": logical_forms,
}


def resumed(name):
    """A run in the working folder after one more epoch: its loss, and the size of all that its checkpoint holds."""
    function, _, _, epochs, _ = RUNS[name]
    function(out=name, overrides=[f"training.epochs={epochs + 1}"], resume=True)
    tensors = load_file(Path(name, "checkpoint.safetensors")).values()
    return [history(name)[-1]["loss"], sum(float(abs(tensor.astype(float)).sum()) for tensor in tensors)]


def history(name):
    return [json.loads(line) for line in Path(name, "metrics.jsonl").read_text().splitlines()]


def save_data():
    graphs = [graph for path in sample_files("train")[:4] for graph in read(path)[:3]]
    others = read(sample_files("train")[1])[3:9]
    write(others[:4], "more.txt")
    write([graphs[3], *others[3:]], "mixed.txt")
    for format, name in CORPORA.items():
        write(graphs, name, format)
    write(graphs * 3, "thrice.gz")
    chains = []
    for graph in graphs:
        arcs = [dep.Arc(n, (n + 1) % (len(graph.words) + 1), f"r{len(word)}") for n, word in enumerate(graph.words, 1)]
        chains.append(dep.Sentence.of(graph.words, arcs))
    dep.write(chains, "syntax.conll")
    dep.write([replace(sentence, after=()) for sentence in dep.read(dep.SAMPLE)[:6]], "dependencies.conll")
    frames.write(frames.read(frames.SAMPLE)[:12], "frames.txt")
    query.write(query.read(Path(query.__file__).with_name("sample") / "train.tsv")[:12], "questions.tsv")
    return graphs + others


def save_encoder(graphs):
    import torch
    from transformers import BertConfig, BertModel, BertTokenizer

    chars = sorted({char for graph in graphs for word in graph.words for char in word}.union(dep_characters()))
    vocabulary = {token: n for n, token in enumerate(["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *chars])}
    BertTokenizer(vocab=vocabulary, do_lower_case=False).save_pretrained("encoder")
    torch.manual_seed(0)
    shape = {"hidden_size": 8, "num_hidden_layers": 1, "num_attention_heads": 1, "intermediate_size": 8}
    steady = {"hidden_dropout_prob": 0.0, "attention_probs_dropout_prob": 0.0}
    config = BertConfig(vocab_size=len(vocabulary), max_position_embeddings=32, **shape, **steady)
    BertModel(config).save_pretrained("encoder")


def dep_characters():
    return {char for sentence in dep.read("dependencies.conll") for form in sentence.forms for char in form}


def save_models():
    for name, (function, recipe, data, epochs, settings) in RUNS.items():
        settings = [*settings, f"training.epochs={epochs}", "training.patience=99"]
        function(recipe, train=data, out=name, overrides=settings, **SCORED.get(name, {"dev": data}))
        for path in list(Path(name).iterdir()):
            if path.suffix not in (".json", ".jsonl", ".safetensors", ".md"):
                path.unlink()
    frames.Labeller.train(frames.read("frames.txt")[:3], frames.load_recipe("paper")).save("frames")
    names = query.read(Path(query.__file__).with_name("sample") / "names.tsv")
    query.train(query.read("questions.tsv"), names).save("query")


def main(folder):
    folder.mkdir()
    os.chdir(folder)
    save_encoder(save_data())
    save_models()
    expected = {"outputs": {name: output(name) for name, output in OUTPUTS.items()}}
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(shutil.copytree(folder, scratch, dirs_exist_ok=True))
        expected["resumed"] = {name: resumed(name) for name in RUNS}
        os.chdir(folder)
    Path("expected.json").write_text(json.dumps(expected, ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
