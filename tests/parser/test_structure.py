"""The parts of the network that see above the word: the outline and subtrees."""

import json

import pytest
import torch
from graph_laws import graphs, same_graph
from hypothesis import given
from run_scores import align_smatch
from safetensors.torch import load_file

from camr.corpus import read, write
from camr.corpus.io import loads
from camr.parser import Parser, train
from camr.parser.network.inputs.shift_plan import gold_plan
from camr.parser.network.inputs.vocabulary import Vocabulary
from camr.parser.network.modules.outline import Outline, Tag, gold_tags
from camr.parser.network.modules.subtrees import clause_ends
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import derive
from camr.parser.transitions.state import State

(VISIT,) = loads("""# ::snt 如果 下雨 ， 我 去 北京
(x9 / condition :arg1(x1/如果) (x2 / 下雨-01)
    :arg2() (x5 / 去-01 :arg0() (x4 / 我) :arg1() (x10 / city :name() (x6 / name :op1 x6/北京))))""")


def outline_of(graph):
    actions = [action for _, action in derive(graph, Lexicon())]
    vocabulary = Vocabulary().extended([gold_plan(graph.words, actions, Lexicon())], [actions])
    return gold_tags(State.start(graph.words, Lexicon()), actions, vocabulary), vocabulary


def test_each_word_is_tagged_with_its_place_in_the_graph():
    tags, vocabulary = outline_of(VISIT)
    concepts = ["", *(node.concept for node in vocabulary.inserts), None]
    roles = ["", *(side for role in vocabulary.roles for side in (f"<{role}", f"{role}>")), None]

    def column(tag, names):
        return [names[value] for value in tags[1:, tag]]

    assert column(Tag.ROLE, roles) == [None, "arg1>", None, "arg0>", "<arg2", "name>"]
    assert column(Tag.PARENT, concepts) == [None, "condition", None, "", "condition", "city"]
    assert column(Tag.GRANDPARENT, concepts) == [None, "", None, None, "", ""]
    assert column(Tag.PARENT_ROLE, roles) == [None, "", None, None, "", "<arg1"]
    assert column(Tag.OPENED, concepts) == ["condition", "", "", "", "", "city"]
    assert column(Tag.INSERTED, concepts) == ["", "condition", "", "", "", "city"]
    assert column(Tag.RELATION, ["", *vocabulary.roles]) == ["arg1", "", "", "", "", ""]
    assert column(Tag.RELATION_SOURCE, concepts) == ["condition", "", "", "", "", ""]
    assert tags[1:, Tag.ENDS].tolist() == [0, 1, 0, 0, 1, 3]
    assert tags[1:, Tag.STARTS].tolist() == [1, 1, 0, 2, 0, 2]


@given(graphs())
def test_every_tag_has_an_output(graph):
    tags, vocabulary = outline_of(graph)
    sizes = [output.out_features for output in Outline(vocabulary, 16, 0).outputs]
    assert ((tags >= -1) & (tags < sizes)).all()


def test_clauses_end_at_stops_that_have_a_node_on_each_side():
    (graph,) = loads(
        "# ::snt 但 ， 猫 、 狗 ， 走 。 ”\n(x7 / 走 :arg0() (x20 / and :op1() (x3 / 猫) :op2() (x5 / 狗)))"
    )
    plan = gold_plan(graph.words, [action for _, action in derive(graph, Lexicon())], Lexicon())
    assert clause_ends([plan], 11).tolist() == [[0, 6, 6, 6, 6, 6, 6, 9, 9, 9, 0]]


@pytest.fixture(scope="module")
def learnt(few, tiny, tmp_path_factory):
    folder = tmp_path_factory.mktemp("quick")
    write(read(few) * 50, repeated := folder.with_name(f"{folder.name}.txt"))
    overrides = tiny("training.epochs=4", "network.dropout=0", "optimizer.batch_tokens=64")
    return train("quick", train=repeated, dev=few, out=folder, overrides=overrides)


@pytest.mark.parametrize(("precision", "beam"), [("fp32", 1), ("fp32", 4), ("bf16", 1), ("int8", 1)])
def test_quick_gives_back_what_it_learnt(learnt, few, precision, beam):
    gold = read(few)
    parsed = Parser.load(learnt, precision=precision).parse_many((each.words for each in gold), beam=beam)
    assert [same_graph(*pair) for pair in zip(parsed, gold, strict=True)] == [True] * 4


def test_a_sentence_is_parsed_alike_alone_and_in_a_batch(learnt, talk):
    parser = Parser.load(learnt, precision="fp32")
    sentences = [("，",), ("书", "，", "，"), *(graph.words for graph in read(talk)[:8])]
    for words, batched in zip(sentences, parser.parse_many(sentences), strict=True):
        alone = parser.parse(words)
        assert alone == batched
        assert alone.confidence.edges == pytest.approx(batched.confidence.edges, abs=1e-3)


def test_new_labels_leave_what_was_learnt_in_place(learnt, few, talk, tiny, tmp_path, beaten_start):
    overrides = tiny(
        f"training.start_from={learnt}", "training.epochs=1", "optimizer.rate=1e-9", "data.allow_overlap=true"
    )
    folders = learnt, train("quick", train=talk, dev=few, out=tmp_path, overrides=overrides)
    old, new = (Parser.load(folder, precision="fp32")._loaded.model.networks[0] for folder in folders)
    for graph in read(few):
        start, actions = State.start(graph.words, Lexicon()), [action for _, action in derive(graph, Lexicon())]
        assert (gold_tags(start, actions, old.vocabulary) == gold_tags(start, actions, new.vocabulary)).all()
    assert len(new.vocabulary.roles) > len(old.vocabulary.roles)
    for before, after in zip(old.actions.outline.parameters(), new.actions.outline.parameters(), strict=True):
        assert torch.allclose(after[: len(before)], before, atol=1e-6)


def test_a_batch_with_no_anchored_node_is_learnt_from(few, saved, tiny, tmp_path):
    corpus = saved(few.read_text("utf-8") + "\n# ::id 5\n# ::snt 。\n(x9 / thing)\n")
    overrides = tiny("training.epochs=2", "optimizer.batch_tokens=1")
    folder = train("quick", train=corpus, dev=corpus, out=tmp_path / "run", overrides=overrides)
    first, second = (json.loads(line)["loss"] for line in (folder / "metrics.jsonl").read_text().splitlines())
    assert 0 < second < first
    assert all(weight.isfinite().all() for weight in load_file(folder / "model.safetensors").values())


def test_it_trains_in_bfloat16(few, tiny, tmp_path):
    write(read(few) * 50, repeated := tmp_path / "repeated.txt")
    overrides = tiny("training.epochs=4", "network.dropout=0", "optimizer.batch_tokens=64", "optimizer.precision=bf16")
    folder = train("quick", train=repeated, dev=few, out=tmp_path / "run", overrides=overrides)
    assert align_smatch(Parser.load(folder), few) > 0.99
