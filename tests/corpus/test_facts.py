"""Spans, events, entities and values, from graphs written by hand."""

import json
from dataclasses import FrozenInstanceError, replace
from io import BytesIO

import networkx
import pytest
from graph_laws import graphs
from hypothesis import given

from camr.corpus import Entity, Event, Graph, InputError, Node, Piece, Role, UnwritableError, Value, read
from camr.corpus.io import dumps, loads
from camr.corpus.sample import sample_files


def graph(words, text):
    return loads(f"# ::snt {words}\n{text}", format="camr")[0]


def roles(own):
    """Each event as `predicate role(marker)=text …`."""
    return [
        " ".join((e.predicate, *(f"{r.role}{f'({r.marker})' * bool(r.marker)}={r.text}" for r in e.roles)))
        for e in own.events()
    ]


BOUGHT = graph(
    "王明 把 昨天 买 的 两 本 《 红楼梦 》 放 在 桌子 上 。",
    """(x11 / 放-01 :arg0() (x20 / person :name() (x1 / name :op1 x1/王明)) :arg2(x12_x14/在上) (x13 / 桌子)
    :arg1(x2/把) (x21 / book :name() (x9 / name :op1 x9/红楼梦) :quant() (x6 / 2) :cunit() (x7 / 本)
        :arg1-of(x5/的) (x4 / 买-01 :arg0() x20 :time() (x3 / 昨天))))""",
)


def test_the_facts_of_a_sentence():
    agent = Role("arg0", "王明", 0, 2, "")
    bought = agent, Role("time", "昨天", 3, 5, ""), Role("arg1", "两本《红楼梦》", 7, 14, "的")
    put = agent, Role("arg1", "昨天买的两本《红楼梦》", 3, 14, "把"), Role("arg2", "桌子", 16, 18, "在上")
    assert BOUGHT.events() == [
        Event("买-01", 5, 6, False, "asserted", bought),
        Event("放-01", 14, 15, False, "asserted", put),
    ]
    assert BOUGHT.entities() == [Entity("person", "王明", 0, 2), Entity("book", "红楼梦", 10, 13)]
    assert BOUGHT.values() == [Value("quantity", 2, "本", "两本", 7, 9, "")]
    with pytest.raises(FrozenInstanceError):
        BOUGHT.events()[0].negated = True


def test_a_span_is_of_a_place_or_of_a_node():
    spans = {node.concept: BOUGHT.span(node) for node in BOUGHT.nodes}
    assert [spans[each] for each in ("放-01", "person", "book", "买-01")] == [(0, 19), (0, 2), (3, 14), (3, 6)]
    assert BOUGHT.span(BOUGHT.top) == (0, 19)
    with pytest.raises(ValueError, match="0 nodes"):
        BOUGHT.span(Node("thing"))


def test_an_agent_that_is_not_named_has_an_empty_span_and_is_no_role():
    own = graph("他 被 打 了", "(x3 / 打-01 :arg1() (x1 / 他) :arg0(x2/被) (x9 / person) :aspect() (x4 / 了))")
    assert (own.span(Node("person")), roles(own)) == ((2, 2), ["打-01 arg1=他"])


@pytest.mark.parametrize(
    ("words", "text", "expected"),
    [
        (
            "他 想 吃 饺子",
            "(x2 / 想-02 :arg1() (x3 / 吃-01 :arg0() (x1 / 他) :arg1() (x4 / 饺子)) :arg0() x1)",
            ["想-02 arg0=他 arg1=吃饺子", "吃-01 arg0=他 arg1=饺子"],
        ),
        (
            "老 王 说 他 累",
            "(x3 / 说-01 :arg0() (x2 / 王 :mod() (x1 / 老)) :arg1() (x5 / 累-01 :arg0() (x4 / x2)))",
            ["说-01 arg0=老王 arg1=他累", "累-01 arg0=老王"],
        ),
        (
            "昨天 他 唱 ， 我 跳",
            "(x9 / and :time() (x1 / 昨天) :op1() (x3 / 唱-01 :arg0() (x2 / 他))"
            " :op2() (x6 / 跳-01 :arg0() (x5 / 我)))",
            ["唱-01 time=昨天 arg0=他", "跳-01 time=昨天 arg0=我"],
        ),
        (
            "我 和 他 吵 ， 我 走",
            "(x9 / and :op1() (x4 / 吵-01 :arg0() (x2 / and :op1() (x1 / 我) :op2() (x3 / 他)))"
            " :op2() (x7 / 走-01 :arg0() x1))",
            ["吵-01 arg0=我和他", "走-01 arg0=我"],
        ),
        (
            "他 是 张三",
            "(x9 / person :name() (x3 / name :op1 x3/张三) :domain(x2/是) (x1 / 他))",
            ["张三 domain(是)=他"],
        ),
        ("勿 在 此 吸烟", "(x4 / 吸烟 :polarity() (x1 / -) :location(x2/在) (x3 / 此))", ["吸烟 location(在)=此"]),
        (
            "看 《 甲 》 和 《 乙 》",
            "(x1 / 看-01 :arg1() (x5 / and :op1() (x3 / 甲) :op2() (x7 / 乙)))",
            ["看-01 arg1=《甲》和《乙》"],
        ),
        ("他 是 谁", "(x3 / amr-unknown :domain(x2/是) (x1 / 他))", ["谁 domain(是)=他"]),
        ("I saw it .", "(x2 / see-01 :arg0() (x1 / i) :arg1() (x3 / it))", ["see-01 arg0=I arg1=it"]),
    ],
)
def test_roles(words, text, expected):
    assert roles(graph(words, text)) == expected


GO = "(x3 / 去-01 :arg0() (x4 / 他))"


@pytest.mark.parametrize(
    ("first", "text", "negated", "modality"),
    [
        ("就 要", GO, False, "asserted"),
        ("也 不", "(x3 / 去-01 :polarity() (x2 / -))", True, "asserted"),
        ("并非 不", "(x3 / 去-01 :polarity() (x1 / -) :polarity() (x2 / -))", False, "asserted"),
        ("你 别", "(x3 / 去-01 :polarity() (x2 / -))", True, "command"),
        ("也 没", "(x3 / 没-01 :arg1() (x4 / 他))", True, "asserted"),
        ("也 不會", f"(x2 / 不會-01 :arg0() {GO})", True, "modal"),
        ("也 无", f"(x2 / 无-01 :arg1() (x9 / and :op1() {GO}))", True, "asserted"),
        ("很 难", f"(x2 / 难-01 :arg0() {GO})", False, "embedded"),
        ("的 打算", f"(x2 / 打算 :mod(x1/的) {GO})", False, "embedded"),
        ("也 能", f"(x2 / 能-01 :arg0() {GO})", False, "modal"),
        ("不 能", f"(x2 / 能-01 :polarity() (x1 / -) :arg0() {GO})", True, "modal"),
        ("不 能", "(x3 / 去-01 :arg0-of() (x2 / 能-01 :polarity() (x1 / -)))", True, "modal"),
        ("不能 不", "(x1 / 不能-01 :arg0() (x3 / 去-01 :polarity() (x2 / -)))", False, "modal"),
        ("也 无法", f"(x2 / 无法-01 :arg1() {GO})", True, "modal"),
        ("也 不得不", f"(x2 / 不得不 :arg0() {GO})", False, "modal"),
        ("也 没准", f"(x2 / 没准-01 :arg0() {GO})", False, "modal"),
        ("不 能", f"(x2 / 能-01 :polarity() (x1 / -) :arg0() (x9 / and :op1() {GO}))", True, "modal"),
        ("也 差点", "(x3 / 去-01 :mod() (x2 / 差点))", False, "modal"),
        ("没 人", "(x1 / 没-01 :arg1() (x2 / 人 :arg0-of() (x3 / 去-01)))", True, "asserted"),
        ("也 如果", f"(x9 / condition :arg1(x2/如果) {GO})", False, "conditional"),
        ("也 就", f"(x9 / condition :arg2(x2/就) {GO})", False, "conditional"),
        ("也 因为", f"(x9 / causation :arg1(x2/因为) {GO})", False, "asserted"),
        ("吗 能", f"(x2 / 能-01 :mode() (x1 / interrogative) :arg0() {GO})", False, "question"),
        ("也 谁", "(x3 / 去-01 :arg0() (x2 / amr-unknown))", False, "question"),
        ("也 否认", f"(x2 / 否认-01 :arg1() {GO})", False, "embedded"),
        ("也 看见", f"(x2 / 看见-01 :arg1() {GO})", False, "asserted"),
        ("没 看见", f"(x2 / 看见-01 :polarity() (x1 / -) :arg1() {GO})", False, "embedded"),
    ],
)
def test_what_is_not_plain_fact(first, text, negated, modality):
    [event] = [each for each in graph(f"{first} 去 他", text).events() if each.end == len(first)]
    assert (event.negated, event.modality) == (negated, modality)


def date(**parts):
    edges = " ".join(f':{role}() (x{place} / "{value}")' for place, (role, value) in enumerate(parts.items(), 1))
    return " ".join(map(str, parts.values())), f"(x9 / date-entity {edges})"


@pytest.mark.parametrize(
    ("written", "value"),
    [
        (date(year=2019, month=3, day=5), "2019-03-05"),
        (date(month=3, day=5, dayperiod="下午", time="3:30"), "XXXX-03-05T15:30"),
        (date(year=98), "XX98"),
        (date(era="公元前", year=221), "BC0221"),
        (date(era="民国", year=38, month=1), "XXXX-01"),
        (date(dayperiod="晚上", time="12:00"), "T24:00"),
        (date(dayperiod="夜里", time="2:00"), "T02:00"),
        (date(dayperiod="中午", time="1:00"), "T13:00"),
        (date(time="2031-04-17"), "2031-04-17"),
        (date(weekday="周五"), None),
    ],
)
def test_dates(written, value):
    assert [(each.type, each.value) for each in graph(*written).values()] == [("date-entity", value)]


@pytest.mark.parametrize(
    ("words", "text", "expected"),
    [
        (
            "约 1.5 公斤",
            "(x9 / mass-quantity :quant() (x1 / 约 :op1() (x2 / 1.5)) :unit() (x3 / 公斤))",
            [("mass-quantity", 1.5, "公斤", "约1.5公斤", "约")],
        ),
        (
            "五成 以上",
            "(x2 / 以上 :op1() (x9 / percentage-entity :value() (x1 / 50)))",
            [("percentage-entity", 50, "%", "五成以上", "以上")],
        ),
        (
            "半 个 月",
            "(x9 / temporal-quantity :quant() (x1 / 0.5) :cunit() (x2 / 个) :unit() (x3 / 月))",
            [("temporal-quantity", 0.5, "月", "半个月", "")],
        ),
        (
            "三 到 五 个 人",
            "(x5 / 人 :quant() (x2 / between :op1() (x1 / 3) :op2() (x3 / 5)) :cunit() (x4 / 个))",
            [("quantity", "3~5", "个", "三到五个", "")],
        ),
        ("四分之一 的 人", '(x3 / 人 :quant(x2/的) (x1 / "1/4"))', [("fraction", 0.25, "", "四分之一", "")]),
        (
            "3月 5日 至 8日",
            "(x3 / date-interval :op1() (x8 / date-entity :month() (x1 / 3) :day() (x2 / 5))"
            " :op2() (x9 / date-entity :day() (x4 / 8)))",
            [("date-interval", "XXXX-03-05~XXXX-03-08", "", "3月5日至8日", "")],
        ),
        (
            "12月 28日 至 3日",
            "(x3 / date-interval :op1() (x8 / date-entity :month() (x1 / 12) :day() (x2 / 28))"
            " :op2() (x9 / date-entity :day() (x4 / 3)))",
            [("date-interval", "XXXX-12-28~XXXX-XX-03", "", "12月28日至3日", "")],
        ),
        (
            "下午 2点 到 4点",
            "(x7 / date-entity :dayperiod() (x1 / 下午) :time() (x3 / date-interval"
            ' :op1() (x8 / date-entity :time() (x2 / "2:00")) :op2() (x9 / date-entity :time() (x4 / "4:00"))))',
            [("date-interval", "T14:00~T16:00", "", "下午2点到4点", "")],
        ),
        (
            "3% 到 5%",
            "(x2 / between :op1() (x8 / percentage-entity :value() (x1 / 3))"
            " :op2() (x9 / percentage-entity :value() (x3 / 5)))",
            [("percentage-entity", "3~5", "%", "3%到5%", "")],
        ),
        ("120/80", '(x1 / "120/80")', [("quantity", "120/80", "", "120/80", "")]),
        ("第三 名", "(x2 / 名 :ord() (x9 / ordinal-entity :value() (x1 / 3)))", []),
    ],
)
def test_values(words, text, expected):
    assert [(v.type, v.value, v.unit, v.text, v.qualifier) for v in graph(words, text).values()] == expected


def spans_of(record):
    return [*record["entities"], *record["values"], *(role for event in record["events"] for role in event["roles"])]


@given(graphs())
def test_the_facts_of_any_graph_are_slices_of_its_text(own):
    own = replace(own, nodes=(own.nodes[0]._replace(anchor=(Piece(1),)), *own.nodes[1:]))
    record = json.loads(dumps(own, "facts"))
    assert all(fact["text"] == record["text"][fact["start"] : fact["end"]] != "" for fact in spans_of(record))
    assert all(0 <= start <= end <= len(record["text"]) for start, end in map(own.span, range(len(own.nodes))))


@pytest.mark.parametrize("format", ["penman", "json", "mrp"])
def test_facts_do_not_depend_on_the_format(format):
    for own in read(sample_files("dev")[0])[::5]:
        assert dumps(loads(dumps(own, format), format=format)[0], "facts") == dumps(own, "facts")


def test_json_keeps_the_text_and_a_record_without_it_keeps_its_offsets():
    own = graph("那 书 贵", "(x3 / 贵-01 :arg0() (x2 / 书 :mod() (x1 / 那)))")
    own = replace(own, offsets=((5, 6), (8, 9), (9, 10)), text="那\t\u200b书贵")
    record = json.loads(dumps(own, "json"))
    for text, phrase in ((own.text, "那\t\u200b书"), (None, "那  书")):
        assert loads(json.dumps(record | {"text": text}))[0].events()[0].roles == (Role("arg0", phrase, 5, 9, ""),)
    with pytest.raises(InputError, match="does not hold the words"):
        loads(json.dumps(record | {"text": "书那贵"}))


def test_a_graph_with_no_place_in_a_text_is_refused():
    for own in (loads("(g / go-01 :ARG0 (b / boy))")[0], Graph(("",), (Node("去-01", (Piece(1),)),))):
        with pytest.raises(UnwritableError, match="not anchored"):
            dumps(own, "facts")


def test_convert(camr, saved):
    record = json.loads(camr("convert", saved(dumps(BOUGHT)), "--to", "facts").stdout)
    assert list(record) == ["id", "text", "events", "entities", "values"]
    assert record["entities"][0] == {"type": "person", "text": "王明", "start": 0, "end": 2}


def test_networkx():
    made = BOUGHT.to_networkx()
    networkx.write_graphml(made, BytesIO())
    concepts = made.nodes(data="concept")
    edges = {
        (concepts[source], own["role"], concepts[target], own["marker"])
        for source, target, own in made.edges(data=True)
    }
    assert ("买-01", "arg1", "book", "的") in edges
    assert (len(made), len(edges), concepts[made.graph["top"]]) == (len(BOUGHT.nodes), len(BOUGHT.edges), "放-01")
