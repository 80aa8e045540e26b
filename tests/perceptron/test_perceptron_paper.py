"""The perceptron as its paper has it: few concept rules, its own features, and English."""

import json

import pytest
from graph_laws import same_graph

from camr.corpus import ConfigError, InputError, read, write
from camr.corpus.io import loads
from camr.eval import score
from camr.parser import Parser
from camr.parser.perceptron.reach import without_nodes
from camr.parser.transitions.word_forms import read_word_forms

KNOWN_ONLY = 'rules.enabled=["EMPTY", "KNOWN"]'


def graph(text):
    return loads(f"# ::snt 甲 乙 丙 丁\n{text}")[0]


@pytest.mark.parametrize(
    ("lost", "rest"),
    [
        ({"丁"}, "(x1 / 甲 :arg0() (x2 / 乙 :mod() (x3 / 丙)))"),
        ({"乙"}, "(x1 / 甲 :mod() (x3 / 丙) :arg1() (x4 / 丁))"),
        ({"甲"}, "(x2 / 乙 :mod() (x3 / 丙) :arg1() (x4 / 丁))"),
        ({"甲", "乙"}, "(x3 / 丙 :arg1() (x4 / 丁))"),
    ],
)
def test_a_lost_nodes_dependents_stay_in_the_graph(lost, rest):
    whole = graph("(x1 / 甲 :arg0() (x2 / 乙 :mod() (x3 / 丙)) :arg1() (x4 / 丁))")
    numbers = {number for number, node in enumerate(whole.nodes) if node.concept in lost}
    assert same_graph(without_nodes(whole, numbers), graph(rest))


def test_with_no_rule_for_a_new_word_it_is_passed_and_nothing_stands_in(teach, saved, tmp_path):
    new = [chr(0x5000 + number) for number in range(40)]
    pair = "# ::snt 他 买 {0} 。\n(x2 / 买-01 :arg0() (x1 / 他) :arg1() (x3 / {0}))\n\n"
    pair += "# ::snt {0}{0} 来 了 。\n(x2 / 来-01 :arg0() (x9 / person :mod() (x1 / {0}{0})) :aspect() (x3 / 了))\n\n"
    corpus = saved("".join(map(pair.format, new)))
    parser = Parser.load(teach(tmp_path / "model", KNOWN_ONLY, "training.epochs=2", train=corpus, dev=corpus))
    assert sorted(node.concept for node in parser.parse("他 买 茶 。").nodes) == ["买-01", "他"]


def test_the_papers_features_are_saved_with_the_model_and_learn_the_lessons(teach, taught, lessons, tmp_path):
    folder, gold = teach(tmp_path / "model", "perceptron.features=paper", "training.epochs=3"), read(lessons)
    assert score(Parser.load(folder).parse_many(each.words for each in gold), gold).align_smatch.f1 > 0.98
    assert (folder / "model.safetensors").stat().st_size < (taught / "model.safetensors").stat().st_size


def test_word_forms_give_english_concepts_that_training_never_saw(teach, saved, tmp_path):
    seen = "# ::tok {0} {1}\n(v / {2}-01~e.1 :ARG0 (p / {3}~e.0))\n\n"
    rows = [(f"n{n}s", f"v{n}ed", f"v{n}", f"n{n}") for n in range(20)]
    forms = "".join(f"{nouns}\t{noun}\n{past}\t{past}\t{verb}\n" for nouns, past, verb, noun in rows)
    corpus, forms = saved("".join(seen.format(*row) for row in rows)), saved(forms + "mice\tmouse\nran\trun\n", "forms")
    settings = "perceptron.features=paper", f"rules.word_forms={forms}", "training.epochs=2"
    folder = teach(tmp_path / "model", *settings, train=corpus, dev=corpus)
    forms.unlink()
    assert [node.concept for node in Parser.load(folder).parse("mice ran").nodes] == ["mouse", "run-01"]
    assert str(tmp_path) not in (folder / "README.md").read_text("utf-8")


def test_word_forms_may_leave_cells_out(saved):
    forms = read_word_forms(saved("fighters\tfighter\tfight\tfight\n\nsunny\t\t\tsun\nran\trun\t\t\n"))
    assert forms == (
        {"fighters": "fighter", "ran": "run"},
        {"fighters": "fight"},
        {"fighters": "fight", "sunny": "sun"},
    )


def test_word_forms_lose_a_spreadsheets_quotes_but_keep_a_quotation_mark(saved):
    forms = read_word_forms(saved('"ran"\t"run"\t""\t""\t""\n"\t"\n'))
    assert forms == ({"ran": "run", '"': '"'}, {}, {})


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("ran\trun\nran run\n", "input:2: this row is not"),
        ("\trun\n", "input:1: this row is not"),
        ("a\tb\tc\td\te\n", "input:1: this row is not"),
        ("saw\tsee\nsaw\tsaw\n", "input:2: saw has see in this column already"),
        ("\n", "has no word forms"),
    ],
)
def test_bad_word_forms_are_refused(text, problem, saved):
    with pytest.raises(InputError, match=problem):
        read_word_forms(saved(text))


def test_no_twin_is_parsed_though_the_corpus_has_them(teach, saved, tmp_path):
    corpus = saved("# ::snt 看看 书\n(x1 / 看-01 :mod() (x01 / 看-01) :arg1() (x2 / 书))\n\n" * 20)
    parser = Parser.load(teach(tmp_path / "model", train=corpus, dev=corpus))
    for beam in (1, 8):
        nodes = [node for node in parser.parse("看看 书", beam=beam).nodes if node.anchor]
        assert len(set(nodes)) == len(nodes) > 1


@pytest.mark.parametrize("options", [{"device": "cuda"}, {"device": "mps"}, {"device": "cpuu"}, {"precision": "fp33"}])
def test_a_device_or_precision_that_it_lacks_is_refused(options, taught):
    with pytest.raises(ConfigError, match=next(iter(options.values()))):
        Parser.load(taught, **options)


def test_conll_that_lacks_a_test_sentence_is_refused_before_training(teach, lessons, saved, tmp_path):
    rows = (
        "".join(f"{at}\t{word}\t_\tN\tN\t_\t{at - 1}\tdep\t_\t_\n" for at, word in enumerate(each.words, 1))
        for each in read(lessons)
    )
    conll, test = saved("\n".join(rows), "all.conll"), saved("# ::id 9\n# ::snt 狗 叫\n(x2 / 叫-01 :arg0() (x1 / 狗))")
    with pytest.raises(InputError, match="sentence 9"):
        teach(tmp_path / "model", f"perceptron.conll={conll}", test=test)
    assert not (tmp_path / "model").exists()


def test_a_short_run_on_the_little_prince_reaches_a_floor(teach, data, tmp_path):
    bank = data / "little-prince"
    write(read(bank / "blj_train.txt")[:100], part := tmp_path / "part.txt")
    folder = teach(
        tmp_path / "model", "perceptron.table_bits=20", "perceptron.beam=2", train=part, dev=bank / "blj_dev.txt"
    )
    assert json.loads((folder / "metrics.jsonl").read_text())["align_smatch"] > 0.57  # It reaches 0.607.
