"""One sentence, written out by format, and the graph that each must give."""

import pytest

from camr.corpus import Edge, Graph, NamePart, Node, Piece

CAMR = """\
# ::id s.1
# ::snt 小 王 在 家 里 没有 他 的 书
# ::wid x1_小 x2_王 x3_在 x4_家 x5_里 x6_没有 x7_他 x8_的 x9_书
(x6_2 / 有-03
      :polarity() (x6_1 / -)
      :arg0() (x1001 / person
            :name() (x1_x2 / name :op1 x1/小 :op2 x2/王 ))
      :location(x3_x5/在里) (x4 / 家)
      :arg1() (x9 / 书
            :poss(x8/的) (x7 / x1001)))
"""
TUPLES = """\
句子编号 节点编号1 概念1 同指节点1 关系 关系编号 关系对齐词 节点编号2 概念2 同指节点2
sid nid1 concept1 coref1 rel rid ralign nid2 concept2 coref2

s.1 x0 root - :top - - x6_2 有-03 -
s.1 x6_2 有-03 - :polarity - - x6_1 - -
s.1 x6_2 有-03 - :arg0 - - x1001 person -
s.1 x1001 person - :name - - x1_x2 小王 -
s.1 x6_2 有-03 - :location x3_x5 在里 x4 家 -
s.1 x6_2 有-03 - :arg1 - - x9 书 -
s.1 x9 书 - :poss x8 的 x7 他 x1001
""".replace(" ", "\t")
PENMAN = """\
# ::id s.1
# ::snt 小 王 在 家 里 没有 他 的 书
# ::tok 小 王 在 家 里 没有 他 的 书
# ::camr {"anchors": {"n1": "x6_2", "n2": "x6_1"}}
(n1 / 有-03~e.5
      :polarity (n2 / -~e.5)
      :ARG0 (n3 / person
            :name (n4 / name
                  :op1 "小"~e.0
                  :op2 "王"~e.1))
      :location~e.2,4 (n5 / 家~e.3)
      :ARG1 (n6 / 书~e.8
            :poss~e.7 (n7 / 他~e.6
                  :coref n3)))
"""
JSON = (
    '{"id": "s.1", "words": ["小", "王", "在", "家", "里", "没有", "他", "的", "书"], "top": 0, "nodes": ['
    '{"concept": "有-03", "anchor": [{"word": 6, "chars": [2]}]}, '
    '{"concept": "-", "anchor": [{"word": 6, "chars": [1]}]}, {"concept": "person", "anchor": []}, '
    '{"concept": "name", "anchor": [{"word": 1}, {"word": 2}], '
    '"parts": [{"text": "小", "anchor": [{"word": 1}]}, {"text": "王", "anchor": [{"word": 2}]}]}, '
    '{"concept": "家", "anchor": [{"word": 4}]}, {"concept": "书", "anchor": [{"word": 9}]}, '
    '{"concept": "他", "anchor": [{"word": 7}]}], "edges": [{"source": 0, "role": "polarity", "target": 1}, '
    '{"source": 0, "role": "arg0", "target": 2}, {"source": 2, "role": "name", "target": 3}, '
    '{"source": 0, "role": "location", "target": 4, "anchor": [{"word": 3}, {"word": 5}], "text": "在里"}, '
    '{"source": 0, "role": "arg1", "target": 5}, '
    '{"source": 5, "role": "poss", "target": 6, "anchor": [{"word": 8}], "text": "的"}, '
    '{"source": 6, "role": "coref", "target": 2}]}\n'
)
MRP = (
    '{"id": "s.1", "flavor": 2, "framework": "amr", "version": 1.0, "time": "1970-01-01", '
    '"input": "小 王 在 家 里 没有 他 的 书", '
    '"tops": [0], "nodes": [{"id": 0, "label": "有-03", "anchors": [{"from": 11, "to": 12}]}, '
    '{"id": 1, "label": "-", "anchors": [{"from": 10, "to": 11}]}, {"id": 2, "label": "person"}, '
    '{"id": 3, "label": "name", "properties": ["op1", "op2"], "values": ["小", "王"], '
    '"anchors": [{"from": 0, "to": 1}, {"from": 2, "to": 3}]}, '
    '{"id": 4, "label": "家", "anchors": [{"from": 6, "to": 7}]}, '
    '{"id": 5, "label": "书", "anchors": [{"from": 17, "to": 18}]}, '
    '{"id": 6, "label": "他", "anchors": [{"from": 13, "to": 14}]}], '
    '"edges": [{"source": 0, "target": 1, "label": "polarity"}, {"source": 0, "target": 2, "label": "arg0"}, '
    '{"source": 2, "target": 3, "label": "name"}, '
    '{"source": 0, "target": 4, "label": "location", "anchors": [{"from": 4, "to": 5}, {"from": 8, "to": 9}]}, '
    '{"source": 0, "target": 5, "label": "arg1"}, '
    '{"source": 5, "target": 6, "label": "poss", "anchors": [{"from": 15, "to": 16}]}, '
    '{"source": 6, "target": 2, "label": "coref"}]}\n'
)


def at(*words):
    return tuple(map(Piece, words))


@pytest.fixture(scope="session")
def written():
    return {"camr": CAMR, "tuples": TUPLES, "penman": PENMAN, "json": JSON, "mrp": MRP}


@pytest.fixture(scope="session")
def example():
    nodes = (
        Node("有-03", (Piece(6, (2,)),)),
        Node("-", (Piece(6, (1,)),)),
        Node("person"),
        Node("name", at(1, 2), (NamePart("小", at(1)), NamePart("王", at(2)))),
        Node("家", at(4)),
        Node("书", at(9)),
        Node("他", at(7)),
    )
    edges = (
        Edge(0, "polarity", 1),
        Edge(0, "arg0", 2),
        Edge(2, "name", 3),
        Edge(0, "location", 4, at(3, 5), "在里"),
        Edge(0, "arg1", 5),
        Edge(5, "poss", 6, at(8), "的"),
        Edge(6, "coref", 2),
    )
    return Graph(("小", "王", "在", "家", "里", "没有", "他", "的", "书"), nodes, edges, id="s.1")
