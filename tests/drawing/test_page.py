from dataclasses import replace

import pytest
from drawing.examples import BOOK, MARKED_UP, MARKUP, at

from camr.corpus.drawing import write_page
from camr.corpus.graph import Confidence, Edge, Graph, Node
from camr.eval import PairingError
from camr.eval.report import write_report

expect = pytest.importorskip("playwright.sync_api").expect

# Against BOOK's 19 tuples: 他 has the wrong anchor, 桌子 the wrong role, 把 is left out, and `thing` is not there.
FAULTY = replace(
    BOOK,
    nodes=(BOOK.nodes[0], Node("他", at(2)), *BOOK.nodes[2:5]),
    edges=(BOOK.edges[0], Edge(0, "arg1", 2), Edge(0, "location", 3, at(6, 8), "在上"), BOOK.edges[3]),
)


@pytest.fixture
def page_of(visit, tmp_path):
    def show(*sides, **options):
        path = tmp_path / "page.html"
        (write_page if len(sides) == 1 else write_report)(*sides, path, **options)
        return visit(path)

    return show


def test_hovering_and_focusing_light_the_aligned_words(page_of):
    page = page_of([BOOK])
    lit = page.locator(".words .lit")
    page.locator("svg").get_by_text("在…上").hover()
    expect(lit).to_have_text(["在", "上"])
    page.locator(".implicit .concept").hover()
    expect(lit).to_have_count(0)
    page.locator("#sort").focus()
    for words in ([], ["放"], [], [], ["把"], ["在", "上"], ["他"], ["没"]):
        page.keyboard.press("Tab")
        expect(lit).to_have_text(words)


def test_hovering_a_word_lights_what_is_aligned_to_it(page_of):
    page = page_of([BOOK])
    page.locator(".word").nth(7).hover()
    expect(page.locator("g.lit .role")).to_have_text(["arg2"])


def test_a_large_corpus_is_drawn_as_it_is_scrolled_and_searched_whole(page_of):
    many = [Graph((f"词{number}", "好"), (Node("好", at(2)),), id=f"s.{number}") for number in range(1999)]
    page = page_of([*many, BOOK])
    expect(page.locator("#count")).to_have_text("2,000 sentences")
    assert page.locator("article").count() < 50
    page.locator("article").last.scroll_into_view_if_needed()
    expect(page.locator("h2").nth(20)).to_have_text("s.20")
    for query, ids in {"把书放": ["book.1"], "THING :arg2": ["book.1"], ":arg": [], "id:19": ["s.19"]}.items():
        page.fill("#search", query)
        expect(page.locator("h2")).to_have_text(ids)


def test_the_most_doubtful_sentence_can_come_first(page_of):
    page = page_of([Graph((), (Node("a"),), confidence=Confidence((p,), ())) for p in (0.9, 0.2, 0.5)])
    page.select_option("#sort", label="Most doubtful first")
    expect(page.locator("h2")).to_have_text(["2", "3", "1"])


def test_the_words_of_a_long_sentence_stay_in_sight(page_of):
    nodes = tuple(Node(f"概念{place}", at(place + 1)) for place in range(60))
    edges = tuple(Edge(max(child - 4, 0), "mod", child) for child in range(1, 60))
    page = page_of([Graph(tuple(node.concept for node in nodes), nodes, edges)])
    page.locator('[data-anchor="x60"]').hover()
    assert page.evaluate("scrollY") > 300
    expect(page.locator(".words .lit")).to_be_in_viewport()


@pytest.mark.parametrize("sides", [([MARKED_UP],), ([replace(MARKED_UP, nodes=(), edges=())], [MARKED_UP])])
def test_markup_stays_text(page_of, sides):
    page = page_of(*sides, title=MARKUP)
    for place in ("h1", "h2", ".word", ".relation:not(.sample)"):
        expect(page.locator(place)).to_have_text(MARKUP)
    assert page.locator("img").count() == 0
    assert page.evaluate("window.ran") is None


@pytest.mark.parametrize("sides", [([],), ([], [])])
def test_an_empty_corpus_says_so(page_of, sides):
    expect(page_of(*sides).locator("main")).to_have_text("No sentence to show.")


def test_the_report_signs_each_error(page_of):
    page = page_of([FAULTY], [BOOK])
    # 14 tuples match, of 16 and 19. CA is 4 of 5 and 5, RA 1 of 1 and 2, IC 0 of 0 and 1.
    expect(page.locator(".heading b")).to_have_text(["14", "5", "2", "80.0", "80.0", "66.7", "0.0"])
    expect(page.locator(".score b")).to_have_text(["80.00", "80.00", "66.67", "0.00"])
    predicted, gold = page.locator("figure").all()
    assert predicted.bounding_box()["y"] == gold.bounding_box()["y"]
    assert predicted.locator("g:has(.sign) > title").all_text_contents() == [
        "放-01 :location 桌子, x6_x8/在上 (extra)",
        "他, x2 (extra anchor)",
    ]
    assert gold.locator("g:has(.sign) > title").all_text_contents() == [
        "放-01 :arg1 书, x3/把 (missing relation words)",
        "放-01 :arg2 桌子, x6_x8/在上 (missing)",
        "他, x1 (missing anchor)",
        "书 :mod thing (missing)",
        "thing, implicit (missing)",
    ]


def test_a_node_lights_its_partner(page_of):
    page = page_of([replace(BOOK, nodes=BOOK.nodes[::-1], edges=(), top=5)], [BOOK])
    page.locator('[data-anchor="x7"]').first.hover()
    expect(page.locator("g.lit .concept")).to_have_text(["桌子", "桌子"])


def test_the_report_sorts_by_score_and_finds_errors(page_of):
    predicted = [replace(BOOK, id="a"), replace(FAULTY, id="b"), replace(FAULTY, id="c", edges=())]
    page = page_of(predicted[::-1], [replace(BOOK, id=name) for name in "abc"])
    page.select_option("#sort", label="Worst Align-Smatch first")
    expect(page.locator("h2")).to_have_text(["c", "b", "a"])
    page.select_option("#sort", label="Best Align-Smatch first")
    expect(page.locator("h2")).to_have_text(["a", "b", "c"])
    page.get_by_role("button", name="arg2 2").click()
    expect(page.locator("h2")).to_have_text(["b", "c"])


def test_a_failed_report_leaves_the_old_one(tmp_path):
    path = tmp_path / "report.html"
    path.write_text("old")
    with pytest.raises(PairingError):
        write_report([replace(BOOK, id="other")], [BOOK], path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
