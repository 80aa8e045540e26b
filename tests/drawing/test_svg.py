import re
from dataclasses import replace
from xml.etree import ElementTree

from drawing.examples import BOOK, MARKED_UP, MARKUP, at, graphs
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus.drawing import to_svg
from camr.corpus.graph import Confidence, Edge, Graph, NamePart, Node


def find(graph, name):
    return [part for part in ElementTree.fromstring(to_svg(graph)).iter() if name in part.get("class", "").split()]


def texts(graph, name):
    return [part.text for part in find(graph, name)]


def test_everything_is_written():
    assert texts(BOOK, "word") == list(BOOK.words)
    assert texts(BOOK, "concept") == ["放-01", "他", "-", "书", "桌子", "thing"]
    assert texts(BOOK, "role") == ["top", "arg0", "polarity", "arg1", "arg2", "mod"]
    assert texts(BOOK, "relation") == ["把", "在…上"]
    assert [part[0].text for part in find(BOOK, "implicit")] == ["thing, implicit"]


def test_a_graph_draws_itself_in_a_notebook():
    picture = ElementTree.fromstring(BOOK._repr_svg_())
    assert picture.tag == "{http://www.w3.org/2000/svg}svg"
    assert picture.get("aria-label") == "他没有把书放在桌子上"


def test_relation_words_are_shown_without_the_sentence():
    assert texts(replace(BOOK, words=()), "relation") == ["把", "在上"]
    assert texts(Graph((), (Node("a"),), (Edge(0, "mod", 0, at(2)),)), "relation") == ["x2"]


def test_a_name_shows_its_parts():
    name = Node("name", at(1, 2), (NamePart("南京", at(1)), NamePart("大学", at(2))))
    assert texts(Graph(("南京", "大学"), (name,)), "concept") == ["“南京大学”"]


def test_an_invisible_character_in_a_concept_is_spelt_out():
    assert texts(Graph((), (Node("\ufeff我"),)), "concept") == ["<FEFF>我"]


def test_only_doubtful_parts_show_their_probability():
    graph = replace(BOOK, confidence=Confidence((0.99, 0.42, 0.7, 1, 1, 1), (1, 1, 0.15, 1, 1)))
    assert texts(graph, "probability") == ["15% ?", "42% ?"]
    assert find(BOOK, "doubtful") == []


def test_a_graph_with_no_nodes_shows_its_words():
    assert texts(Graph(("好",), ()), "word") == ["好"]


def test_markup_stays_text():
    assert [texts(MARKED_UP, name)[-1] for name in ("word", "role", "relation")] == [MARKUP] * 3


@given(graphs(text=st.text(st.characters() | st.sampled_from("<&\"'\x00\ud800\uffff"), max_size=5)))
def test_any_graph_is_well_formed_and_whole(graph):
    parts = list(ElementTree.fromstring(to_svg(graph).encode()).iter())
    kinds = [part.get("class", "").partition(" ")[0] for part in parts]
    assert (kinds.count("camr-node"), kinds.count("camr-edge")) == (len(graph.nodes), len(graph.edges))
    assert not any("id" in part.attrib for part in parts)


def test_pictures_in_one_page_light_their_own_words_and_style_nothing_else(visit, tmp_path):
    path = tmp_path / "notebook.html"
    path.write_text(f'<meta charset="utf-8"><p class="word role">text</p>{to_svg(BOOK) * 2}', encoding="utf-8")
    page = visit(path)
    page.locator("svg").nth(1).get_by_text("在…上").hover()
    covered = page.evaluate("""() => [...document.querySelectorAll("svg")].map((svg) => {
        const lit = [...svg.querySelectorAll(".light")].filter((light) => getComputedStyle(light).opacity > 0);
        return [...svg.querySelectorAll(".word")].filter((word) => {
            const { x, y, width, height } = word.getBoundingClientRect();
            return lit.map((light) => light.getBoundingClientRect()).some((patch) =>
                patch.left <= x + 1 && x + width - 1 <= patch.right &&
                patch.top < y + height / 2 && y + height / 2 < patch.bottom);
        }).map((word) => word.textContent);
    })""")
    assert covered == [[], ["在", "上"]]
    assert page.locator("p").evaluate("(p) => getComputedStyle(p).fontSize") == "16px"


def test_no_style_takes_away_the_size_of_a_saved_picture():
    picture = ElementTree.fromstring(to_svg(BOOK))
    assert picture.get("viewBox") == f"0 0 {int(picture.get('width'))} {int(picture.get('height'))}"
    sizing = re.findall(r"(\S+) \{[^}]*(?<!stroke-)(?:width|height):", picture[0].text)
    assert sizing == [".camr-graph:not(:root)"]


def test_a_picture_shrinks_to_fit_a_narrow_cell(visit, tmp_path):
    path, picture = tmp_path / "notebook.html", to_svg(BOOK)
    path.write_text(f'<meta charset="utf-8"><div style="width: 100px">{picture}</div>', encoding="utf-8")
    width, height = (int(ElementTree.fromstring(picture).get(side)) for side in ("width", "height"))
    box = visit(path).locator("svg").bounding_box()
    assert box["width"] == 100 and abs(box["height"] - 100 * height / width) < 1


def test_text_fits_its_box_in_a_browser(visit, tmp_path):
    concepts = ["temporal-quantity", "中华人民共和国-01", "WWW", "mmmm", "１２３", "3.2万", "Ωμέγα", "OQGD", "illicit"]
    edges = tuple(Edge(0, concept, place, at(1), concept) for place, concept in enumerate(concepts))
    path = tmp_path / "graph.svg"
    path.write_text(to_svg(Graph((), tuple(map(Node, concepts)), edges)), encoding="utf-8")
    margins = visit(path).evaluate("""() => [...document.querySelectorAll("g[tabindex] text")].map(
        (text) => text.parentNode.querySelector(".box").getBBox().width - text.getBBox().width)""")
    assert len(margins) == 3 * len(concepts) + 1
    assert min(margins) > 0
