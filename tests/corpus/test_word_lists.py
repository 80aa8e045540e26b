"""Tuples, and whether the words that come with a graph are the ones that its ids count."""

from pathlib import Path

import pytest
from outline import outline

from camr.corpus import InputError, InputWarning, read
from camr.corpus.io import loads

pytestmark = pytest.mark.usefixtures("cases")


@pytest.mark.parametrize("header_rows", [0, 1, 2])
@pytest.mark.parametrize(("before", "after"), [("", ""), ("", "\t\t"), ("\t", "")])
def test_eight_columns(header_rows, before, after):
    lines = Path("11-eight-columns.tsv").read_text("utf-8").splitlines()[2 - header_rows :]
    (graph,) = loads("".join(f"{before}{line}{after}\n" for line in lines), sentences="06-gold.camr")
    assert outline(graph) == outline(*read("06-gold.camr"))


def test_eight_columns_write_a_coreference_as_a_concept_and_are_no_cut_row():
    rows = "1 x0 root :top - - x2 爱\n1 x2 爱 :arg0 - - x1 他\n1 x2 爱 :arg1 - - x3 x1\n".replace(" ", "\t")
    assert "自己@x3 coref 他@x1" in outline(*loads(rows, sentences={"1": ["他", "爱", "自己"]}))
    with pytest.raises(InputError, match="has 8 columns"):
        loads("1 x0 root - :top - - x2".replace(" ", "\t"), lengths={"1": 3})


@pytest.mark.parametrize(
    "words", ["小猫在窗台上睡觉", "小猫在窗台上睡觉 。", "小猫 在窗台上睡觉", "小猫在 窗台上 睡觉"]
)
def test_a_sentence_that_is_not_segmented_is_refused(words):
    with pytest.raises(InputError, match=r"04-gold\.tsv:4: .*not segmented"):
        read("04-gold.tsv", sentences={"1": words.split()})
    with pytest.raises(InputError, match="not segmented"):
        loads(Path("04-unsegmented.camr").read_text("utf-8").replace("小猫在窗台上睡觉", words))


@pytest.mark.parametrize(
    "graph",
    [
        "青川\n(x2 / city :name() (x1 / name :op1 x1/青川 ))",
        "十元\n(x3 / monetary-quantity :quant() (x1_1 / 10) :unit() (x2 / 元))",
        "北京市\n(x2 / 市 :name() (x1 / name :op1 x1/北京市 ))",
        "十元\n(x1 / 10 :unit() (x1001 / 元))",
    ],
)
def test_a_true_sentence_of_one_word_is_read(graph):
    assert len(loads(f"# ::snt {graph}")[0].words) == 1


def test_line_numbers_serve_as_ids_only_if_they_serve_for_all(camr):
    tuples = Path("14-parsed.tsv").read_text("utf-8")
    for source in ("14-parsed.tsv", "-"):
        result = camr(
            "convert", source, "--sentences", "14-no-ids.txt", "--to", "json", "--skip-unreadable", stdin=tuples
        )
        assert (result.returncode, result.stdout) == (1, "")
        assert "has no ids" in result.stderr and "id<TAB>words" in result.stderr
    renumbered = tuples.replace("\n2\t", "\n1\t").replace("\n3\t", "\n2\t")
    assert [graph.words[0] for graph in loads(renumbered, sentences="14-no-ids.txt")] == ["铃", "雪"]


def test_the_words_of_another_sentence_are_noticed():
    with pytest.warns(InputWarning, match="no concept of the graph is in its sentence"):
        read("04-gold.tsv", sentences={"1": ["老师", "把", "门", "关", "了"]})


@pytest.mark.parametrize("first", ["1\t5个", "1\t五", "1\tfive", "99\t5个", "abc\t5个", "1 5个", "1,-5", "1\t5\t6个"])
def test_a_bad_first_length_is_no_header(first, saved):
    with pytest.raises(InputError, match=r"input:1: .* is not "):
        read("04-gold.tsv", lengths=saved(f"{first}\n2\t3\n"))


@pytest.mark.parametrize("first", ["sid\tmax_len", "句子编号,长度", "V1\tV2", "Lengths as of 2031-04-17\nid\tcount"])
def test_a_true_header_is_skipped(first, saved):
    assert len(read("04-gold.tsv", lengths=saved(f"{first}\n1\t5\n"))[0].words) == 5


def test_an_anchor_on_a_character_does_not_hide_a_lack_of_spaces():
    with pytest.raises(InputError, match="not segmented"):
        loads("# ::snt 小猫睡觉\n(x2 / 睡觉-01 :arg0() (x1 / 小猫 :mod() (x1_1 / 小)))")


@pytest.mark.filterwarnings("ignore:.*begins with a number")
def test_ids_before_a_space_are_no_words(saved):
    with pytest.raises(InputError, match="1: each line begins with an id, but no tab"):
        read("04-gold.tsv", sentences=saved("1 小猫 在 窗台 上 睡觉\n2 雪 化 了\n"))


def test_ralign_in_tuples():
    rows = "1 x0 root - :top - - x3 关 -|1 x3 关 - :arg1 - - x2 门 -|1 x2 门 - :ralign - - x1 把 -"
    (graph,) = loads(rows.replace(" ", "\t").replace("|", "\n"), sentences={"1": ["把", "门", "关"]})
    assert outline(graph) == ["关@x3", "关@x3 arg1(x1/把) 门@x2"]
