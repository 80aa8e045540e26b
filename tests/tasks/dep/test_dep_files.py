import pytest

from camr.corpus.errors import InputError
from camr.tasks.dep import SAMPLE, Arc, Sentence, read, write

EIGHT = "1\t雨\t_\tn\tn\t_\t2\t经验者\t\n2\t停\t_\tv\tv\t_\t0\t核心成分\t\t\t\n\n"
CONLLU = """# sent_id = a
# text = New York 的#
1\tNew York\t_\tPROPN\t_\t_\t0\troot\t0:root\tSpaceAfter=No
2-3\t的#\t_\t_\t_\t_\t_\t_\t_\t_
2\t的\t_\tPART\t_\tCase=Gen\t1\tmark:rel\t_\t_
3\t#\t_\tSYM\t_\t_\t1\tpunct\t_\t_
3.1\t有\t_\tVERB\t_\t_\t_\t_\t1:conj\t_

"""


def row(number, form, head):
    return f"{number}\t{form}\t_\t_\t_\t_\t{head}\tx\n"


def saved(folder, text, encoding="utf-8"):
    (folder / "in.conll").write_bytes(text.encode(encoding))
    return folder / "in.conll"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (EIGHT, "utf-8"),
        (EIGHT.replace("\n", "\r\n"), "utf-16"),
        (EIGHT.rstrip(), "gb18030"),
        (EIGHT.replace("\t", "  "), "utf-8-sig"),
        (EIGHT.replace("_", ""), "utf-8"),
        ("# alone\n\t\t\n" + EIGHT + "# last", "utf-8"),
    ],
)
def test_eight_columns_as_they_are_saved(tmp_path, text, encoding):
    [sentence] = read(saved(tmp_path, text, encoding))
    assert sentence.forms == ("雨", "停")
    assert sentence.arcs == (Arc(1, 2, "经验者"), Arc(2, 0, "核心成分"))


def test_multiword_tokens_and_empty_nodes_are_no_words(tmp_path):
    [sentence] = read(saved(tmp_path, CONLLU))
    assert (sentence.id, sentence.forms) == ("a", ("New York", "的", "#"))
    assert sentence.arcs == (Arc(1, 0, "root"), Arc(2, 1, "mark:rel"), Arc(3, 1, "punct"))


@pytest.mark.parametrize("text", [EIGHT, CONLLU, SAMPLE.read_text("utf-8")], ids=["eight", "conllu", "sample"])
def test_writing_gives_the_file_back(tmp_path, text):
    write(read(saved(tmp_path, text)), tmp_path / "out")
    assert (tmp_path / "out").read_text("utf-8") == text


def test_a_missing_blank_line_parts_sentences_all_the_same(tmp_path):
    text = row(1, "雨", 0) + row(1, "雨", 2) + row(2, "停", 0) + "# sent_id = b\n" + row(1, "好", 0) + row(1, "风", 0)
    found = [(each.id, each.forms, len(each.arcs), each.line) for each in read(saved(tmp_path, text))]
    assert found == [("", ("雨", "停"), 3, 1), ("b", ("好",), 1, 4), ("", ("风",), 1, 6)]


def test_a_row_repeats_for_each_head(tmp_path):
    arcs = (Arc(1, 0, "a"), Arc(1, 2, "b"))
    write([Sentence.of("你好", arcs)], tmp_path / "out")
    rows = ["1 你 _ _ _ _ 0 a _ _", "1 你 _ _ _ _ 2 b _ _", "2 好 _ _ _ _ _ _ _ _", "", ""]
    assert (tmp_path / "out").read_text("utf-8") == "\n".join(rows).replace(" ", "\t")
    assert read(tmp_path / "out")[0].arcs == arcs


@pytest.mark.parametrize(
    ("text", "line", "problem"),
    [
        ("# nothing\n", 0, "no sentences"),
        ("雨 停 了\n", 1, "8 or 10 columns"),
        (row(1, "雨", 0).replace("x", "x\t_\t_\tmore"), 1, "has 11"),
        (row(1, "雨", 0) + row(2, "停", "-1"), 2, "the head is '-1'"),
        (row(1, "雨", 0) + row(2, "停", 3), 2, "ends at word 2"),
        (row(1, "雨", 0) + row(3, "停", 1), 2, "expected word 2"),
        (row(1, "雨", 0) + row(1, "风", 0), 2, "expected word 2"),
        (row("ID", "雨", 0), 1, "number is 'ID'"),
        (row(1, "", 0), 1, "word is empty"),
        (row("1-2", "雨", "_"), 1, "no words"),
    ],
)
def test_a_fault_names_its_line(tmp_path, text, line, problem):
    with pytest.raises(InputError, match=problem) as caught:
        read(saved(tmp_path, text))
    assert (caught.value.path, caught.value.line) == (str(tmp_path / "in.conll"), line)
