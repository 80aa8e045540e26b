import json

import pytest

from camr.corpus import read
from camr.corpus.errors import ConfigError, InputError
from camr.parser import Parser
from camr.parser.perceptron.treebank import Token, read_syntax

ROWS = "#first\n1\t猫\t_\tN\tNN\t_\t2\tnsubj\t_\t_\n2\t叫\t_\tVV\t_\t_\t0\troot\t_\t_\n"
SYNTAX = (Token("猫", "NN", 2, "nsubj"), Token("叫", "VV", 0, "root"))


def saved(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (f"{ROWS}\n{ROWS}\n", "utf-8"),
        (ROWS * 2, "utf-8-sig"),
        (ROWS.replace("_\n", "_\tmore\n") * 2, "utf-8"),
        (ROWS.replace("\n2\t", "\n1\t猫\t_\tN\tNN\t_\t0\tother\t_\t_\n2\t") * 2, "utf-8"),
        (f"{ROWS}\t\t\n{ROWS}".replace("\n", "\r\n"), "utf-16"),
        (f"{ROWS}\n{ROWS}".replace("\t", "  "), "utf-8"),
        (f"{ROWS}\n1-2\t猫叫\t_\t_\t_\t_\t_\t_\t_\t_\n{ROWS}2.1\t_\t_\t_\t_\t_\t_\t_\t_\t_", "utf-8"),
    ],
)
def test_files_are_read_as_they_are_saved(tmp_path, text, encoding):
    assert list(read_syntax(saved(tmp_path / "in.conll", text, encoding))) == [SYNTAX, SYNTAX]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("猫 叫\n", r"in.conll:1: expected 8 or 10 columns"),
        (ROWS.replace("\t0\t", "\t_\t"), r"in.conll:1: word 2 \(叫\) has no head"),
        (ROWS.replace("\n2\t", "\n3\t"), r"in.conll:3: expected word 2"),
        (ROWS.replace("\t2\t", "\t7\t"), r"in.conll:2: the head is 7"),
        ("# nothing\n", "no sentences"),
    ],
)
def test_faults_name_their_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        list(read_syntax(saved(tmp_path / "in.conll", text)))


def test_the_shared_tasks_sample(data):
    (syntax,) = read_syntax(data / "camrp-samples" / "CAMR_dep.txt")
    assert (len(syntax), syntax[3]) == (15, Token("关于", "P", 11, "prep"))


def pair(first, second, head):
    """A graph and the CoNLL of two words, of which nothing but the CoNLL tells the head."""
    words, other = (first, second), 3 - head
    graph = f"# ::snt {first} {second}\n(x{head} / {words[head - 1]} :mod() (x{other} / {words[other - 1]}))\n\n"
    rows = [f"{n}\t{words[n - 1]}\t_\tNN\tNN\t_\t{0 if n == head else head}\tdep\t_\t_\n" for n in (1, 2)]
    return graph, "".join(rows) + "\n"


@pytest.fixture(scope="module")
def syntactic(teach, tmp_path_factory):
    folder = tmp_path_factory.mktemp("syntactic")
    graphs, rows = zip(*(pair(chr(0x6C00 + n), chr(0x6D00 + n), 1 + n % 2) for n in range(40)), strict=True)
    corpus, conll = saved(folder / "train.txt", "".join(graphs)), saved(folder / "train.conll", "".join(rows))
    return teach(folder / "model", f"perceptron.conll={conll}", train=corpus, dev=corpus)


@pytest.mark.parametrize("head", [1, 2])
def test_the_dependencies_decide_the_parse(syntactic, tmp_path, head):
    parser = Parser.load(syntactic, conll=saved(tmp_path / "in.conll", pair("山", "羊", head)[1]))
    for sentence in ("山 羊", "山羊"):
        graph = parser.parse(sentence)
        assert graph.nodes[graph.top].concept == "山羊"[head - 1]


def test_predict_takes_conll(camr, syntactic, tmp_path):
    conll = saved(tmp_path / "in.conll", pair("山", "羊", 1)[1])
    result = camr("predict", syntactic, "--conll", conll, "--format", "json", stdin="山羊\n")
    assert json.loads(result.stdout)["words"] == ["山", "羊"]


def test_conll_must_come_if_and_only_if_the_model_had_it(syntactic, taught, tmp_path):
    conll = saved(tmp_path / "in.conll", ROWS)
    with pytest.raises(ConfigError, match="trained with CoNLL"):
        Parser.load(syntactic)
    with pytest.raises(ConfigError, match="trained without CoNLL"):
        Parser.load(taught, conll=conll)
    with pytest.raises(InputError, match="no sentence here has the words '狗 叫'"):
        Parser.load(syntactic, conll=conll).parse("狗 叫")


def test_training_names_a_sentence_that_the_conll_lacks(teach, lessons, tmp_path):
    with pytest.raises(InputError, match=" ".join(read(lessons)[0].words)):
        teach(tmp_path / "model", f"perceptron.conll={saved(tmp_path / 'in.conll', ROWS)}")
