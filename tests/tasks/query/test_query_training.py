import json
import sys

import pytest

from camr.corpus.errors import CamrError, ModelError
from camr.tasks.query import Config, Example, QueryParser, read, score, train
from camr.tasks.query.meanings import linearise
from camr.tasks.query.runs import SAMPLE, configure, read_corpus

QUESTIONS, NAMES, TEST = (read(SAMPLE / f"{name}.tsv") for name in ("train", "names", "test"))


@pytest.fixture(scope="module")
def parser():
    return train(QUESTIONS, NAMES)


def test_it_fits_its_training_questions(parser):
    assert score(parser.predict(QUESTIONS), QUESTIONS).recall > 0.95


def test_a_name_from_the_list_alone_parses_without_spaces(parser):
    assert not any("长沙" in example.question for example in QUESTIONS)
    assert parser.parse("长沙的人口是多少？").form == "answer(population(cityid('changsha')))"


@pytest.mark.parametrize("question", ["今天 天气 怎么样", "火星 的 省会 是 哪里", "", "？", "省 " * 5000])
def test_what_no_derivation_covers_is_unparsed(parser, question):
    assert parser.parse(question) is None


def test_an_unknown_word_is_skipped_openly_or_not_at_all(parser):
    question = "湖南 的 省会 究竟 是 哪里"
    assert "究竟" in parser.parse(question).skipped
    assert train(QUESTIONS, NAMES, Config(decoding={"skip_unknown_words": False})).parse(question) is None


def test_probability_follows_the_data_and_the_prior_flattens_it():
    examples = [Example("甲 乙", "f(a)")] * 3 + [Example("甲 乙", "g(a)")]
    free, bound = (train(examples, config=Config(training={"variance": variance})) for variance in (1e4, 1e-6))
    assert free.parse("甲 乙").form == "f(a)"
    assert free.parse("甲 乙").probability == pytest.approx(0.75, abs=0.01)
    assert bound.parse("甲 乙").probability == pytest.approx(0.5, abs=0.01)
    assert [free.predict(examples[:1], least)[0].form for least in (0.7, 0.8)] == ["f(a)", None]


def test_the_plain_recipe_and_model_1_learn_too():
    parser = train(QUESTIONS, NAMES, configure("geoquery-plain", ["alignment.model=1"], None))
    assert score(parser.predict(QUESTIONS), QUESTIONS).recall > 0.9


def test_a_saved_model_parses_the_same(parser, tmp_path):
    parser.save(tmp_path)
    loaded = QueryParser.load(tmp_path)
    assert [loaded.parse(example.question) for example in TEST] == [parser.parse(example.question) for example in TEST]


@pytest.mark.parametrize(
    "damage",
    [
        lambda model: model["weights"]["rules"].pop(),
        lambda model: model["weights"]["skips"].update({"的": "heavy"}),
        lambda model: model["rules"][0][3].append(4),
        lambda model: model.pop("vocabulary"),
    ],
)
def test_a_damaged_model_is_reported(parser, tmp_path, damage):
    parser.save(tmp_path)
    model = json.loads((tmp_path / "model.json").read_text(encoding="utf-8"))
    damage(model)
    (tmp_path / "model.json").write_text(json.dumps(model))
    with pytest.raises(ModelError, match="damaged"):
        QueryParser.load(tmp_path)


@pytest.mark.parametrize(
    ("examples", "names", "problem"),
    [
        ([], [], "no question to train on"),
        ([Example("甲 乙")], [], "no logical form"),
        ([Example("湖南的省会", "f(a)")], [], "not split into words"),
        ([Example("甲 " * 101, "f(a)")], [], "101 words"),
        ([Example("甲 乙", "f(a)"), Example("甲 乙", "f(a)", linearise("f(a)"))], [], "only some"),
        ([Example("甲 乙", "f(a)")], [Example("甲", "f('a', 'b')")], "one name"),
    ],
)
def test_unusable_training_data(examples, names, problem):
    with pytest.raises(CamrError, match=problem):
        train(examples, names)


def test_contradictory_examples_and_useless_names_are_named():
    examples = [
        Example("甲 乙", form, linearise("f(a)"), path="q", line=n) for n, form in enumerate(["f(a)", "g(a)"], 1)
    ]
    messages = []
    train(examples, [Example("丙", "id('c')", path="n", line=1)], report=messages.append)
    assert messages[0].startswith("warning: q:2: the productions spell f(a), not g(a)")
    assert messages[1].startswith("warning: n:1: no training question takes a name")


def test_without_nltk_training_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "nltk.translate", None)
    with pytest.raises(CamrError, match=r"pip install .*\[tasks\]"):
        train(QUESTIONS)


def test_geoquery_reads_as_its_standard_split(data):
    corpus = read_corpus(configure("geoquery", [], None).data, data / "geoquery-zh")
    assert (len(corpus.train), len(corpus.test), len(corpus.names)) == (600, 280, 128)
    assert not {example.id for example in corpus.train} & {example.id for example in corpus.test}


def test_geoquery_reaches_a_floor(data):
    corpus = read_corpus(configure("geoquery", [], None).data, data / "geoquery-zh")
    counts = score(train(corpus.train, corpus.names).predict(corpus.test), corpus.test)
    assert (counts.precision > 0.72, counts.recall > 0.56) == (True, True)


def test_a_model_names_no_folder_of_its_data(tmp_path):
    train(QUESTIONS, config=configure(None, [], None, train=tmp_path / "secret" / "train.tsv")).save(tmp_path / "model")
    manifest = (tmp_path / "model" / "model.json").read_text("utf-8")
    assert ("secret" in manifest, "train.tsv" in manifest) == (False, True)
