import pytest

from camr.corpus.errors import InputError
from camr.eval.counts import Counts
from camr.tasks.query import Example, read, score, write

RECORDS = """id:7
nl:湖南 的 省会
mrl:answer(capital('hu nan'))
productions:
*n:Query -> ({ answer ( *n:City ) })
*n:City -> ({ capital ( *n:Name ) })
*n:Name -> ({ ' hu nan ' })

id:9
nl:你好
"""


@pytest.fixture
def file(tmp_path):
    def make(text, name="questions", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return make


@pytest.mark.parametrize(("encoding", "named"), [("utf-8", None), ("utf-8-sig", None), ("gb18030", "gb18030")])
def test_records(file, encoding, named):
    first, second = read(file(RECORDS.replace("\n", " \r\n"), encoding=encoding), encoding=named)
    assert (first.id, first.question, first.form) == ("7", "湖南 的 省会", "answer(capital('hu nan'))")
    assert [production.left for production in first.productions] == ["*n:Query", "*n:City", "*n:Name"]
    assert (second.id, second.line, second.form) == ("9", 9, None)


def test_a_spreadsheets_quotes_and_empty_columns_go(file):
    assert read(file('"甲 ""乙"""\t"f(a, b)"\t\t\n')) == [Example('甲 "乙"', "f(a, b)")]


def test_ids_choose_and_order(file):
    assert [example.id for example in read(file(RECORDS), ids=file("9\n7\n", "ids"))] == ["9", "7"]
    for ids, problem in (("7\n8", "ids:2: .* has no id 8"), ("7\n7", "ids:2: id 7 is listed twice")):
        with pytest.raises(InputError, match=problem):
            read(file(RECORDS), ids=file(ids, "ids"))


def test_what_is_written_reads_back(tmp_path):
    examples = [Example("甲 乙", "f('a b', _)"), Example("丙")]
    write(examples, tmp_path / "out")
    assert (tmp_path / "out").read_text(encoding="utf-8") == "甲 乙\tf('a b', _)\n丙\t(unparsed)\n"
    assert read(tmp_path / "out") == examples


@pytest.mark.parametrize(
    ("text", "line", "problem"),
    [
        ("甲\tf(a)\n\n乙\tf(a\n", 3, "bracket is not closed"),
        ("1\t甲\tf(a)\n", 1, "3 columns"),
        ("甲 乙,f(g(a))\n", 1, "form stands in the question's column"),
        ("f('a')\t甲\n", 1, "form stands in the question's column"),
        ("\tf(a)\n", 1, "question is empty"),
        (RECORDS.replace("*n:City -> ", "City = "), 6, "not a production"),
        (RECORDS.replace("*n:Name -> ({ ' hu nan ' })", ""), 1, "nothing rewrites"),
        (RECORDS.replace("nl:你好", "mrl:f(a)"), 9, "no question"),
    ],
)
def test_faults_name_their_line(file, text, line, problem):
    with pytest.raises(InputError, match=f"questions:{line}: .*{problem}"):
        read(file(text))


GOLD = [Example("甲 乙", "f(a, b)"), Example("丙", "f(a, b)"), Example("丁", "g(a)")]


def test_unparsed_questions_cost_recall_but_not_precision():
    predicted = [Example("甲乙？", "f( a,b )"), Example("丙", "f(b, a)"), Example("丁")]
    assert score(predicted, GOLD) == Counts(1, 2, 3)


@pytest.mark.parametrize(
    ("predicted", "gold", "problem"),
    [
        (GOLD[:2], GOLD, "2 are predicted and 3 are gold"),
        (GOLD, GOLD[:2], "3 are predicted and 2 are gold"),
        (GOLD[::-1], GOLD, "not the gold question"),
        (GOLD[2:], [Example("丁")], "no logical form"),
    ],
)
def test_files_that_do_not_pair_up_are_refused(predicted, gold, problem):
    with pytest.raises(InputError, match=problem):
        score(predicted, gold)
