import json
import shutil

import pytest
import torch
from graph_laws import same_graph
from safetensors.torch import load_file, save_file

from camr.corpus import read
from camr.corpus.errors import ConfigError, ModelError
from camr.parser import Parser, train

# Each gives logits that are linear in its weights, and that nothing else in the network reads.
OUTPUTS = (
    "reader.boundaries.1.",
    "tagger.layouts.",
    "tagger.rules.",
    "tagger.owners.pointer.output.",
    "tagger.owners.nobody.",
    *(f"actions.{name}." for name in ("kinds", "left_roles", "right_roles", "inserts", "link_roles.1")),
    *(f"actions.{name}.output." for name in ("targets", "relations")),
)


@pytest.fixture(scope="module")
def members(talk, few, tiny, tmp_path_factory):
    """Two models over one frozen encoder, and one that fine-tunes it."""
    kinds = (["training.seed=1"], ["training.seed=2", "network.width=32"], ["network.frozen_encoder=false"])
    return [
        train("quick", train=talk, dev=few, out=tmp_path_factory.mktemp("m"), overrides=tiny("training.epochs=1", *own))
        for own in kinds
    ]


def shifted(model, folder, sign):
    shutil.copytree(model, folder)
    weights, noise = load_file(folder / "model.safetensors"), torch.Generator().manual_seed(0)
    assert all(any(name.startswith(output) for name in weights) for output in OUTPUTS)
    for name in sorted(weights):
        if name.startswith(OUTPUTS):
            weights[name] += sign * 3 * torch.randn(weights[name].shape, generator=noise)
    save_file(weights, folder / "model.safetensors")
    return folder


@pytest.mark.parametrize("beam", [1, 3])
def test_two_models_that_err_in_opposite_ways_average_to_the_one_between(model, parser, few, tmp_path, beam):
    pair = [shifted(model, tmp_path / str(sign), sign) for sign in (1, -1)]
    texts = ["".join(graph.words) for graph in read(few)]
    expected = list(parser.parse_many(texts, beam=beam))
    for folder in pair:
        assert not any(map(same_graph, Parser.load(folder, precision="fp32").parse_many(texts, beam=beam), expected))
    for ours, theirs in zip(Parser.load(pair, precision="fp32").parse_many(texts, beam=beam), expected, strict=True):
        assert same_graph(ours, theirs)
        assert ours.confidence.nodes == pytest.approx(theirs.confidence.nodes, abs=1e-2)
        assert ours.confidence.edges == pytest.approx(theirs.confidence.edges, abs=1e-2)


def test_models_on_one_frozen_encoder_share_its_pass(members, encoded):
    graphs = list(Parser.load(members, precision="fp32").parse_many(["他来了。", "我们明天去公园。"]))
    assert ["".join(graph.words) for graph in graphs] == ["他来了。", "我们明天去公园。"]
    assert len(encoded) == 2


def test_the_command_gives_the_librarys_ensemble(members, camr):
    first, second, _ = members
    result = camr(
        "predict", first, "--ensemble", second, "--format", "json", "--precision", "fp32", stdin="我 想 买 书\n"
    )
    together, alone = (Parser.load(each, precision="fp32").parse("我 想 买 书") for each in ([first, second], first))
    written = [node["confidence"] for node in json.loads(result.stdout)["nodes"]]
    assert written == pytest.approx(together.confidence.nodes, abs=1e-3)
    assert written != pytest.approx(alone.confidence.nodes, abs=1e-3)


def test_a_second_model_in_place_of_the_input_names_the_flag(members, camr):
    result = camr("predict", *members[:2])
    assert result.returncode == 1
    assert "--ensemble" in result.stderr


def test_what_cannot_be_averaged_is_refused(members, model, few, tmp_path):
    with pytest.raises(ModelError, match="different data"):
        Parser.load([members[0], model])
    with pytest.raises(ConfigError, match="empty"):
        Parser.load([])
    overrides = ["training.epochs=1", "perceptron.table_bits=12"]
    perceptron = train("perceptron", train=few, dev=few, out=tmp_path / "p", overrides=overrides)
    with pytest.raises(ConfigError, match="only networks"):
        Parser.load([model, perceptron])
