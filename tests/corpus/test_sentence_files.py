"""Sentences from tables and CoNLL, and plain text that only looks like something else."""

from pathlib import Path

import pytest

from camr.corpus import InputError, InputWarning, read
from camr.corpus.sentences import iter_sentences

pytestmark = pytest.mark.usefixtures("cases")

SNOW, TRAIN = "外面下雪了。", "火车晚点了。"
BOTH = [("1", SNOW), ("2", TRAIN)]
ROW = "{}\t{}\t_\t_\t_\t_\t0\troot\t_\t_\n"


def sentences(path, **options):
    return [(sentence.id, sentence.text) for sentence in iter_sentences(path, **options)]


@pytest.mark.parametrize(
    "text",
    [
        f"id,text\n1,{SNOW}\n2,{TRAIN}\n",
        f"id\ttext\n1\t{SNOW}\n2\t{TRAIN}\n",
        f'"ID";"Text"\r\n"1";"{SNOW}"\r\n;\r\n"2";"{TRAIN}"',
        f"编号,句子,类别\n1,{SNOW},天气\n2,{TRAIN},交通\n",
        f"sentence\tlabel\tsid\n{SNOW}\t0\t1.0\n\n{TRAIN}\t1\t2.0\n",
        f",id,text,,\n0,1,{SNOW},,\n,id,text,,\n1,2,{TRAIN},,\n",
        f"text,label_id\n{SNOW},1\n{TRAIN},1\n",
        f'"text"\t"label"\n"1"\t"{SNOW}"\t1\n"2"\t"{TRAIN}"\t0\n',
        f"text,label\n{SNOW},1\n{TRAIN},0\n",
        f'"1"\t"{SNOW}"\n"2"\t"{TRAIN}"\n',
    ],
)
def test_a_clear_table_needs_no_flag(text, saved):
    assert sentences(saved(text)) == BOTH


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (f"Winter news\n\nid,text\n1,{SNOW}\n2,{TRAIN}\n", "1: the line stands above the header"),
        (f"标题,来源\n{SNOW},新华社\n{TRAIN},人民网\n", "1: the line is taken for a header"),
        (f'内容\n"{SNOW}"\n{TRAIN}\n', "1: '内容' is taken for a header"),
        (f"text\n{SNOW}\n{TRAIN}\n", "1: 'text' is taken for a header"),
        (f"1,{SNOW}\n2,{TRAIN}\n", "taken for an id and a sentence.*--from text"),
    ],
)
def test_a_guess_is_named(text, doubt, saved):
    with pytest.warns(InputWarning, match=doubt):
        assert sentences(saved(text)) == BOTH
    assert len(sentences(saved(text), format="text")) == len([line for line in text.splitlines() if line])


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("title", ["", "Winter news\n"])
@pytest.mark.parametrize(
    ("text", "column"),
    [
        (f"行,话\n1,{SNOW}\n2,{TRAIN}\n", "话"),
        (f"qid,query\n1,{SNOW}\n2,{TRAIN}\n", "query"),
        (f"类别,新闻\n天气,{SNOW}\n交通,{TRAIN}\n", "新闻"),
        (f",0\n1,{SNOW}\n2,{TRAIN}\n", "0"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*stands above the header")
def test_a_header_of_unknown_names_is_refused_until_a_column_is_named(text, column, title, delimiter, saved):
    path = saved(title + text.replace(",", delimiter))
    with pytest.raises(InputError, match=r"2 columns.*--column.*--from text"):
        sentences(path, on_error=str)
    assert sentences(path, column=column) == BOTH


def test_quoted_cells_and_commas(saved):
    assert sentences(saved('label,review\n1,"下雪。\n路滑。\n小心。"\n')) == [("1", "下雪。 路滑。 小心。")]
    path = saved('id,text\na1,"他说：""来,\n快来。"""\na2,天冷,路远。\na3,"好"他说。\n')
    assert sentences(path) == [("a1", '他说："来, 快来。"'), ("a2", "天冷,路远。"), ("a3", '"好"他说。')]
    path = saved('id\ttext\n1\t"他说\n2\t快来"\n')
    assert sentences(path) == [("1", '"他说'), ("2", '快来"')]


def test_a_bad_row_costs_only_itself(saved):
    errors = []
    path = saved(f'id,text,label\n1,{SNOW},a\n7,"下雪,a\n8,天冷,路远,b\n9,,c\n,好,d\n2,{TRAIN},b\n')
    assert sentences(path, on_error=errors.append) == BOTH
    assert [error.line for error in errors] == [3, 4, 5, 6]


def test_several_columns_of_sentences_need_a_name(saved):
    path = saved(f"id,title,text\n1,{TRAIN},{SNOW}\n2,{SNOW},{TRAIN}\n")
    with pytest.raises(InputError, match=r"1: .*'title' or 'text'.*--column"):
        sentences(path, on_error=str)
    assert sentences(path, column="text") == sentences("02-header.csv", column="TEXT") == BOTH
    with pytest.raises(InputError, match="no column is named 'body'"):
        sentences(path, column="body")


@pytest.mark.parametrize(
    "text",
    [
        f"s1\t{SNOW}\t天气\ns2\t{TRAIN}\t交通\n",
        f"{SNOW}\t天气\n{TRAIN}\t交通\n",
        f"1,{SNOW},天气\n2,{TRAIN},交通\n",
        "s1\t下雪了\t天气\ns2\t晚点了\t\n",
        "s1\t外面下雪了\t天气\n",
        "你好吗\t你怎么样\t1\n今天下雨\t明天晴天\t0\n",
        f"1,{SNOW}\n0,{TRAIN}\n1,{SNOW}\n",
        "1\t火车\t2\n2\t晚点\t0\n\n1\t好\t0\n",
    ],
)
def test_columns_with_no_header_are_refused(text, saved):
    with pytest.raises(InputError, match=r"has [23] columns.*id<TAB>sentence.*header.*--column"):
        sentences(saved(text), on_error=str)


@pytest.mark.parametrize(
    "text",
    [
        "天冷,路远。\n他来了,我走了。",
        "1,250人来了。\n2,300人走了。",
        "内容,很好\n大家都来了。\n他走了。",
        "真的吗？,我不信。",
        "No,我不去\n好的,没问题。",
        "Hi,Tom\n你好,汤姆。",
        "今天下雪了。\n内容,形式\n两者都重要,缺一不可。",
        "今天下雪了。\n(km/h)\n大家好。",
        "(A/B测试)的结果出来了。\n大家都很满意。",
        "(a / b)两种方案都行。",
        "(A/B测试)\n大家都很满意。",
        '{"a": 1}是一个对象。',
        "[\n大家都很满意。",
    ],
)
def test_plain_sentences_stay_sentences(text, saved):
    assert [sentence for _, sentence in sentences(saved(text))] == text.split("\n")


def test_an_id_with_no_sentence_costs_only_itself(saved):
    errors = []
    assert sentences(saved(f"1\t{SNOW}\n7\t\n2\t{TRAIN}\n"), on_error=errors.append) == BOTH
    assert [error.line for error in errors] == [2]


def test_tabs_may_part_words(saved):
    assert sentences(saved("s1\t他\t来\t了\n我\t走\t了\n")) == [("s1", "他 来 了"), ("2", "我 走 了")]
    assert sentences(saved("他\t一心一意\t工作\n她\t全心全意\t学习\n"))[1] == ("2", "她 全心全意 学习")
    assert sentences(saved(f"\t{SNOW}\n\t{TRAIN}\n")) == BOTH


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("# sent_id = s1\n{0}\n# sent_id = s2\n{0}", ["s1", "s2"]),
        ("#export_amr.7\n{0}\n\n#export_amr.8\n{0}\n# the end\n", ["export_amr.7", "export_amr.8"]),
        ("{0}{0}", ["1", "2"]),
        ("{1}\n{1}", ["1", "2"]),
    ],
)
def test_conll(text, ids, saved):
    rows = [(1, "火车"), (1, "火车"), ("2-3", "晚点了"), (2, "晚点"), (3, "了"), ("3.1", "_")]
    table = "".join(ROW.format(*row) for row in rows)
    found = iter_sentences(saved(text.format(table, table.replace("\t_\t_\n", "\n"))))
    assert [(sentence.id, sentence.words) for sentence in found] == [(id, ("火车", "晚点", "了")) for id in ids]


def test_conll_holds_no_graphs_and_a_bad_sentence_costs_only_itself(saved):
    errors = []
    path = saved(f"{ROW.format(1, '来')}{ROW.format(3, '了')}\n{ROW.format(1, '走')}")
    assert (sentences(path, on_error=errors.append), [error.line for error in errors]) == ([("2", "走")], [2])
    with pytest.raises(InputError, match="no graphs in a known format"):
        read("02-words.conllu")


def test_a_wide_numbered_table_is_not_conll(saved):
    rows = "1\t{}\tx\ty\tz\tw\t5\tq\n2\t{}\tx\ty\tz\tw\t0\tq\n"
    header = "id\ttext\ta\tb\tc\td\tlikes\te\n"
    assert sentences(saved(header + rows.format(SNOW, TRAIN))) == BOTH
    assert sentences(saved(header + rows.format("下雪了", "晚点了"))) == [("1", "下雪了"), ("2", "晚点了")]
    with pytest.raises(InputError, match="8 columns"):
        sentences(saved(rows.format(SNOW, TRAIN)))


def test_conll_with_a_damaged_first_row_is_not_plain_text(saved):
    with pytest.raises(InputError, match="expected word 1, not word 2"):
        sentences(saved("# sent_id = 1\n" + ROW.format(2, "晚点")))


def test_a_table_of_labels_alone_is_doubted(saved):
    with pytest.warns(InputWarning, match="column 'label', whose cells are short"):
        sentences(saved("id,label\n1,天气\n2,交通\n"))


def test_an_empty_input_is_named(camr, saved):
    model = Path(__file__).parents[1] / "released" / "format_1" / "perceptron"
    for command, lack in (("predict", model), "no sentences"), (("convert", "--to", "json"), "no graphs"):
        result = camr(*command, saved(""))
        assert (result.returncode, result.stdout, lack in result.stderr) == (0, "", True)


def test_numbers_before_a_space_are_named(saved):
    with pytest.warns(InputWarning, match="begins with a number.*tab"):
        assert sentences(saved(f"7 {SNOW}\n8 {TRAIN}\n"))[0] == ("1", f"7 {SNOW}")
    assert len(sentences(saved("7 个 人\n3 本 书\n"))) == 2
