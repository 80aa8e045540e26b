import json
import sys

import pytest

from camr.corpus.errors import CamrError, InputWarning, ModelError
from camr.tasks.query import Config, Example, QueryParser, read, score, train
from camr.tasks.query.meanings import linearise
from camr.tasks.query.runs import SAMPLE, configure, read_corpus, without_tested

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
    with pytest.warns(InputWarning) as caught:
        train(examples, [Example("丙", "id('c')", path="n", line=1)])
    assert str(caught[0].message).startswith("q:2: the productions spell f(a), not g(a)")
    assert str(caught[1].message).startswith("n:1: no training question takes a name")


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
    with pytest.warns(InputWarning):
        predicted = train(without_tested(corpus.train, corpus.test), corpus.names).predict(corpus.test)
    counts = score(predicted, corpus.test)
    assert (counts.precision > 0.70, counts.recall > 0.53) == (True, True)


def test_the_order_of_a_saved_model_spells_no_question(tmp_path):
    def tables(questions, folder):
        train(questions, NAMES, Config(rules={"skip": "any"})).save(folder)
        model = json.loads((folder / "model.json").read_text("utf-8"))
        return model["vocabulary"], list(model["weights"]["skips"]), model["rules"]

    vocabulary, skips, rules = tables(QUESTIONS[:30], tmp_path / "forwards")
    assert (vocabulary, skips) == (sorted(vocabulary), sorted(skips))
    reversed_rules = tables(QUESTIONS[:30][::-1], tmp_path / "backwards")[2]
    shared = [rule for rule in rules if rule in reversed_rules]
    assert len(shared) > len(rules) / 2
    assert shared == [rule for rule in reversed_rules if rule in rules]


def test_a_prediction_keeps_nothing_of_the_gold_form(parser):
    gold = [Example(question, "f(a)", linearise("f(a)")) for question in ("湖南 的 省会", "你好")]
    assert parser.predict(gold) == [Example("湖南 的 省会", "answer(capital(provinceid('hunan')))"), Example("你好")]


def test_a_model_names_no_folder_of_its_data(tmp_path):
    train(QUESTIONS, config=configure(None, [], None, train=tmp_path / "secret" / "train.tsv")).save(tmp_path / "model")
    manifest = (tmp_path / "model" / "model.json").read_text("utf-8")
    assert ("secret" in manifest, "train.tsv" in manifest) == (False, True)
