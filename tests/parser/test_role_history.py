"""The roles that concepts gave in training, which decoding weighs."""

import json
import shutil

import numpy as np
import pytest
from graph_laws import graphs
from hypothesis import given
from safetensors.numpy import load_file, save_file

from camr.corpus import CamrError, write
from camr.corpus.io import loads
from camr.parser import Parser, train
from camr.parser.network.inputs.examples import make_example
from camr.parser.network.inputs.features import Describer, Kind
from camr.parser.network.inputs.shift_plan import gold_plan
from camr.parser.network.inputs.vocabulary import Vocabulary
from camr.parser.network.modules.role_history import RoleHistory, Slot
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import derive

PUT = "# ::snt 把 书 放 在 桌子 上 。\n(x3 / 放-01 :arg1(x1/把) (x2 / 书) :{}(x4_x6/在上) (x5 / 桌子))\n\n"
RED = "# ::snt “ 红 的 北京\n(x9 / city :name() (x4 / name :op1 x4/北京) :mod(x3/的) (x2 / 红))\n\n"
CAT = "# ::snt “ 红 的 猫\n(x4 / 猫 :mod(x3/的) (x2 / 红))\n\n"
AFTER_AT = Slot("放-01", False, "在", "")


def examples_of(corpus):
    derivations = [[action for _, action in derive(graph, Lexicon())] for graph in corpus]
    plans = [gold_plan(graph.words, own, Lexicon()) for graph, own in zip(corpus, derivations, strict=True)]
    vocabulary = Vocabulary().extended(plans, derivations)
    rest = Lexicon(), vocabulary, Describer(vocabulary), None
    return [make_example(None, *pair, *rest) for pair in zip(plans, derivations, strict=True)], vocabulary.roles


def named(history, roles):
    return {slot: {roles[role]: count for role, count in tally.items()} for slot, tally in history.tallies.items()}


def logits_of(history, examples, sentence, kind):
    states = examples[sentence].states[examples[sentence].answers[:, 0] == kind]
    words = history.read([example.plan for example in examples])
    return history.logits(words, np.full(len(states), sentence), states, kind)


def test_roles_are_counted_by_concept_side_and_marks():
    examples, roles = examples_of(loads(2 * PUT.format("arg2") + PUT.format("location") + RED + CAT))
    assert named(RoleHistory.of(examples, len(roles)), roles) == {
        Slot("放-01", True, "把", ""): {"arg1": 3},
        AFTER_AT: {"arg2": 2, "location": 1},
        Slot("猫", True, "", "的"): {"mod": 1},
    }


def test_a_role_gains_by_its_share_with_one_more_case_for_doubt():
    other = PUT.format("arg2").replace("在", "到"), PUT.format("arg2").replace("放", "摆")
    examples, roles = examples_of(loads("".join((*map(PUT.format, ("arg2", "arg2", "location")), *other))))
    history = RoleHistory.of(examples[:3], len(roles))
    (seen,), *unseen = (logits_of(history, examples, sentence, Kind.RIGHT) for sentence in (0, 3, 4))
    assert dict(zip(roles, seen, strict=True)) == {"mod": 0, "arg1": 0, "arg2": 6 * 2 / 4, "location": 6 * 1 / 4}
    assert np.array_equal(unseen, np.zeros((2, 1, 4)))


def test_a_new_corpus_overrules_an_old_one_slot_by_slot():
    examples, roles = examples_of(loads(PUT.format("arg2") + CAT + PUT.format("location")))
    tallies = named(RoleHistory.of(examples[2:], len(roles), RoleHistory.of(examples[:2], len(roles))), roles)
    assert (tallies[AFTER_AT], tallies[Slot("猫", True, "", "的")]) == ({"location": 1}, {"mod": 1})


@given(graphs(), graphs())
def test_each_counted_edge_is_found_again_after_saving(first, second):
    examples, roles = examples_of([first, second])
    history = RoleHistory.from_json(json.loads(json.dumps(RoleHistory.of(examples, len(roles)).to_json())), len(roles))
    found = sum(
        logits_of(history, examples, sentence, kind).any(1).sum()
        for sentence in (0, 1)
        for kind in (Kind.LEFT, Kind.RIGHT)
    )
    assert found == sum(sum(tally.values()) for tally in history.tallies.values())


@pytest.fixture(scope="module")
def undecided(tiny, tmp_path_factory):
    """Two copies of a model whose network has a slight liking for `mod` and no other: with its history, and without."""
    folder = tmp_path_factory.mktemp("roles")
    write(loads(PUT.format("arg2")) * 100, corpus := folder / "put.txt")
    write(loads(PUT.format("arg2")), dev := folder / "dev.txt")
    overrides = tiny("training.epochs=2", "network.dropout=0", "optimizer.batch_tokens=64")
    model = train("quick", train=corpus, dev=dev, out=folder / "with", overrides=overrides)
    weights = load_file(model / "model.safetensors")
    for name in ("left_roles.weight", "left_roles.bias", "right_roles.weight", "right_roles.bias"):
        weights[f"actions.{name}"][:] = 0
    weights["actions.left_roles.bias"][0] = weights["actions.right_roles.bias"][0] = 1
    save_file(weights, model / "model.safetensors")
    manifest = json.loads((model / "model.json").read_text("utf-8"))
    manifest["settings"]["role_history"] = False
    (shutil.copytree(model, folder / "without") / "model.json").write_text(json.dumps(manifest), "utf-8")
    return folder


@pytest.mark.parametrize(
    ("members", "expected"),
    [(["with"], ["arg1", "arg2"]), (["without"], ["mod", "mod"]), (["without", "with"], ["arg1", "arg2"])],
)
def test_a_saved_history_decides_where_the_network_does_not(undecided, members, expected):
    parser = Parser.load([undecided / name for name in members], precision="fp32")
    assert sorted(edge.role for edge in parser.parse("把 书 放 在 桌子 上 。").edges) == expected


@pytest.mark.parametrize("tally", [[999, 1], [-1, 1], [0.5, 1], [0, -1]])
@pytest.mark.parametrize("table", ["role_history", "word_layouts", "text_rules"])
def test_a_damaged_history_is_refused_as_it_loads(undecided, tmp_path, table, tally):
    path = shutil.copytree(undecided / "with", tmp_path / "model") / "model.json"
    manifest = json.loads(path.read_text("utf-8"))
    (manifest[table][0][-1] if table == "role_history" else manifest["vocabulary"][table]["书"])[0] = tally
    path.write_text(json.dumps(manifest), "utf-8")
    with pytest.raises(CamrError, match="is damaged"):
        Parser.load(path.parent)
