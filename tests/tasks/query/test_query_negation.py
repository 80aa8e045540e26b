import warnings

import pytest

from camr.corpus import InputWarning
from camr.tasks.query import Config, Example, QueryParser, read, train
from camr.tasks.query.meanings import linearise
from camr.tasks.query.model import UNKNOWN, Weights
from camr.tasks.query.negation import find_negations
from camr.tasks.query.rules import END, GOAL, START, Rule
from camr.tasks.query.runs import SAMPLE, configure, read_corpus

THROUGH, NOT_THROUGH = "answer(through(all))", "answer(exclude(all))"


def parser_of(*patterns, skips=(), **decoding):
    """A rule for each question and form, with room for two skipped words between its words."""
    rules = [
        Rule(GOAL, (START, *words.split(), END), (2,) * (len(words.split()) + 1), linearise(form))
        for words, form in patterns
    ]
    vocabulary = {word for words, _ in patterns for word in words.split()}.union(skips)
    weights = Weights([0.0] * len(rules), dict.fromkeys((UNKNOWN, *skips), -1.0))
    return QueryParser(rules, weights, vocabulary, Config(decoding=decoding))


@pytest.mark.parametrize(
    ("question", "word"),
    [
        ("河流 不 流经 湖南", "不"),
        ("河流不流经湖南", "不"),
        ("河流 从未 流经 湖南", "从未"),
        ("河流 并没有 流经 湖南", "并没有"),
        ("河流沒有流经湖南？", "沒有"),
        ("河流流经湖南以外", "以外"),
        ("河流 流经 除了 湖南 之外", "除了 … 之外"),
        ("河流流经湖南非省会", "非省会"),
        ("河流 NOT 流经 湖南", "NOT"),
    ],
)
@pytest.mark.parametrize("skip_unknown_words", [True, False])
def test_an_unknown_negation_is_refused_and_named(question, word, skip_unknown_words):
    with pytest.warns(InputWarning, match=f"negation '{word}'"):
        assert parser_of(("河流 流经 湖南", THROUGH), skip_unknown_words=skip_unknown_words).parse(question) is None


def test_a_known_negation_is_never_skipped():
    with pytest.warns(InputWarning, match="negation '没有'"):
        assert parser_of(("河流 流经", THROUGH), skips=["没有"]).parse("河流没有流经") is None


def test_a_negation_that_a_rule_holds_must_change_the_form():
    assert parser_of(("河流 流经", THROUGH), ("河流 不 流经", NOT_THROUGH)).parse("河流不流经").form == NOT_THROUGH
    with pytest.warns(InputWarning, match="negation '不'"):
        assert parser_of(("河流 流经", THROUGH), ("河流 不 流经", THROUGH)).parse("河流不流经") is None


def test_a_second_negation_counts_and_the_half_of_one_does_not():
    parser = parser_of(("河流 除 湖南", NOT_THROUGH))
    assert parser.parse("河流 除 湖南 之外").form == NOT_THROUGH
    with pytest.warns(InputWarning, match="negation '不'"):
        assert parser.parse("河流 除 不 湖南 之外") is None


@pytest.mark.parametrize("word", ["无锡", "南非", "非洲", "不丹", "莫斯科", "大别山", "非常", "分别", "是不是", "是否"])
@pytest.mark.parametrize("space", ["", " "])
def test_a_word_that_merely_holds_such_a_character_is_skipped(word, space):
    assert parser_of(("河流 流经", THROUGH)).parse(space.join(["河流", word, "流经"])).skipped == (word,)


def test_any_listed_name_parses():
    names = [*read(SAMPLE / "names.tsv"), Example("不其", "cityid('buqi')"), Example("无锡", "cityid('wuxi')")]
    parser = train(read(SAMPLE / "train.tsv"), names)
    assert parser.parse("不其的人口是多少").form == "answer(population(cityid('buqi')))"
    assert parser.parse("无锡的人口是多少").form == "answer(population(cityid('wuxi')))"


@pytest.mark.parametrize(
    ("question", "negations"),
    [
        ("皖南 非 省会", ["非"]),
        ("非 常住 人口", ["非"]),
        ("列出 所有 没有 河流 的 州", ["没有"]),
        ("哪个 州 有 没有 河流 的 县", ["没有"]),
        ("湖南 有 没有 河流", []),
        ("能 不 能 列出 不同 的 州", []),
        ("不同 湖南 接壤", ["不同"]),
        ("无锡 没 有 山", ["没"]),
    ],
)
def test_neighbours_decide_what_negates(question, negations):
    assert ["".join(each.words) for each in find_negations(tuple(question.split()))] == negations


def test_the_command_names_the_line_and_the_word(camr, tmp_path):
    parser_of(("河流 流经", THROUGH)).save(tmp_path / "model")
    (tmp_path / "asked").write_text("河流流经\n河流不流经\n", "utf-8")
    result = camr("query", "predict", "model", "asked", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (0, f"河流流经\t{THROUGH}\n河流不流经\t(unparsed)\n")
    assert "asked:2: '河流不流经' is unparsed, because the model cannot use its negation '不'" in result.stderr


def test_geoquery_negates_just_where_its_forms_exclude(data):
    corpus = read_corpus(configure("geoquery", [], None).data, data / "geoquery-zh")
    examples = [*corpus.train, *corpus.test]
    negated = [example for example in examples if "exclude" in example.form]
    assert [example for example in examples if find_negations(tuple(example.question.split()))] == negated
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        forms = [example.form for example in train(corpus.train, corpus.names).predict(negated) if example.form]
    assert forms and all("exclude" in form for form in forms)
