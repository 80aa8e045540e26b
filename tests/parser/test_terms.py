"""A user's terms: how they are read, where they are found, and what every model makes of them."""

import json
from pathlib import Path

import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus import InputError
from camr.corpus.graph import anchored_text
from camr.corpus.io import dumps
from camr.parser import Parser
from camr.parser.model import Utterance
from camr.parser.text.term_lists import read_terms

PERCEPTRON = Path(__file__).parents[1] / "released" / "format_1" / "perceptron"
TERMS = {"动视暴雪": "company", "Apple Watch": "产品", "没有": "", "C#": "language", "三 年": None, "五月天": "band"}


def found(terms, text, is_raw=True):
    mentions = read_terms(terms).marked(Utterance(tuple(text.split()), is_raw)).mentions
    return [f"{text.replace(' ', '')[start:end]}/{type}" for start, end, type in mentions]


@pytest.mark.parametrize(
    ("terms", "text", "expected"),
    [
        (["北京", "北京大学\tschool", "大学生"], "北京大学生在北京", ["北京大学/school", "北京/"]),
        (["AI", "5G", "baidu"], "MAIL和2.5G和www.baidu.com和AI芯片", ["AI/"]),
        (["iPhone 15", "维生素C"], "ＩＰＨＯＮＥ15和维生素 c", ["ＩＰＨＯＮＥ15/", "维生素c/"]),
        (["中国", "马丁 路德"], "家中 国内的马丁 路德", ["马丁路德/"]),
        (["360", "万科"], "360花了360万和三万科研费", ["360/"]),
        (["氯", "青岛"], "⻘岛含氯", ["⻘岛/", "氯/"]),
    ],
)
def test_where_raw_text_has_a_term(terms, text, expected):
    assert found(terms, text) == expected


def test_a_list_is_judged_as_a_whole():
    assert found(["heart disease", "小米 14", "你好，李焕英"], "小米14") == ["小米14/"]
    for lines in (["甲,studio", "乙,band", "丙,team"], ["云计算 5", "创新办 3 i", "台中 9"]):
        with pytest.raises(InputError, match="terms:1: most lines seem to have columns"):
            read_terms(lines)


def test_terms_from_pandas():
    types = pandas.Series({"微软": "company", "苹果": None})
    assert found(dict(types), "微软苹果") == ["微软/company", "苹果/"]
    assert found(pandas.Series(["微软"]), "微软苹果") == ["微软/"]
    for table in (types, types.reset_index()):
        with pytest.raises(TypeError, match="no table"):
            read_terms(table)


def test_given_words_are_never_cut():
    assert found(["动视暴雪", "中国"], "动视 暴雪 在 发展中 国家 中国人", is_raw=False) == ["动视暴雪/"]


@pytest.mark.parametrize(
    "content",
    [
        "\ufeff动视暴雪\tcompany\r\n\r\nApple Watch\t\r\n",
        "术语\t类型\n 动视暴雪\u3000\t company \t\nApple\xa0Watch\n动视暴雪\n",
        '"动视暴雪"\t"company"\n"Apple Watch"'.encode("utf-16"),
    ],
)
def test_a_way_of_saving_changes_nothing(content, saved):
    assert found(saved(content), "术语动视暴雪的Apple Watch") == ["动视暴雪/company", "AppleWatch/"]


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("动视暴雪 company", "no tab"),
        ("Blizzard,ORG", "no tab"),
        ("动视暴雪,公司", "no tab"),
        ("动视暴雪 10 nz", "no tab"),
        ("动视暴雪\t10", "no type"),
        ("动视暴雪\tdate-entity", "no type"),
        ("动视暴雪\tcompany\t10", "3 columns"),
        ("\tcompany", "no term"),
        ("微软\tperson", "both 'company' and 'person'"),
        ("长" * 201, "limit of 200"),
    ],
)
def test_a_bad_line_is_named(line, problem, saved):
    with pytest.raises(InputError, match=f"input:2: .*{problem}"):
        read_terms(saved(f"微软\tcompany\n{line}\n"))


@pytest.fixture(scope="module", params=["network", "normalizing", "perceptron"])
def knowing(request, model):
    parser = Parser.load(PERCEPTRON if request.param == "perceptron" else model, terms=TERMS)
    if request.param == "normalizing":
        parser._loaded.model.takes_pasted_text = True
    return parser


@given(
    st.lists(st.sampled_from([*TERMS, *"他把书照过，。😀《》", "2020年", "两个"]), min_size=1, max_size=8),
    st.integers(1, 3),
)
def test_each_term_is_one_node_and_a_typed_one_is_an_entity(knowing, pieces, beam):
    text = "".join(f"{piece}的" if piece.isascii() else piece for piece in pieces)
    graph = knowing.parse(text, segmented=False, beam=beam)
    dumps(graph)  # It is connected.
    anchors = [anchored_text(node.anchor, graph.words) for node in graph.nodes if not any(c for _, c in node.anchor)]
    entities = [(entity.text, entity.type) for entity in graph.entities()]
    for term, type in TERMS.items():
        assert anchors.count(term.replace(" ", "")) == pieces.count(term)
        assert not type or entities.count((term, type)) == pieces.count(term)
        assert all(graph.words.count(word) >= pieces.count(term) for word in term.split())


def test_the_stop_in_a_term_ends_no_sentence():
    parser = Parser.load(PERCEPTRON, terms=["你好！李焕英\tmovie", "Yahoo!"])
    texts = [graph.text for graph in parser.parse_text("我看了你好！李焕英。Yahoo!很大。好！")]
    assert texts == ["我看了你好！李焕英。", "Yahoo!很大。", "好！"]


def test_the_command_gives_facts_with_offsets_in_the_line(camr, saved):
    terms, line = saved("Apple Watch\tproduct\n", "terms"), "s1\t 他买了Apple\u3000Watch。"
    record = json.loads(camr("predict", PERCEPTRON, "--terms", terms, "--format", "facts", stdin=line).stdout)
    assert (record["id"], record["text"]) == ("s1", line[4:])
    assert {"type": "product", "text": "Apple\u3000Watch", "start": 7, "end": 18} in record["entities"]
    refused = camr("predict", PERCEPTRON, "--terms", saved("微软,company"), stdin=line)
    assert (refused.returncode, refused.stdout, "input:1" in refused.stderr) == (1, "", True)
