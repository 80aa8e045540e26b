"""`camr find`."""

import json

import pytest
from graph_laws import graphs
from hypothesis import given

from camr.corpus import CamrError
from camr.corpus.io import loads
from camr.corpus.search.matching import find_matches
from camr.corpus.search.patterns import read_pattern
from camr.corpus.text.strings import quote

TEXT = """# ::id put
# ::snt 王明 把 书 放 在 桌子 上
(x4 / 放-01 :arg0() (x9 / person :name() (x1 / name :op1 x1/王明)) :arg1(x2/把) (x3 / 书) :arg2(x5_x7/在上) (x6 / 桌子))

# ::id book
# ::snt 不 放 的 新 旧 书
(x6 / 书 :arg1-of(x3/的) (x2 / 放-02 :polarity() (x1 / -)) :mod() (x4 / 新) :mod() (x5 / 旧))

# ::id odd
# ::snt 9:30 =A1 1/3 *
(x1 / "9:30" :mod() (x2 / =A1) :mod() (x3 / "1/3") :mod() (x4 / *))
"""


@pytest.mark.parametrize(
    ("pattern", "ids"),
    [
        (":arg1(把)", "put"),
        (":ARG1（把）", "put"),
        ("(放-* :arg2 *)", "put"),
        ("(放 :arg1 书)", "put book"),
        ("放-02", "book"),
        ("(书 :arg1-of (放 :polarity -))", "book"),
        ("(书 :arg1 *)", ""),
        (":arg0()", "put"),
        (":arg1()", ""),
        (":arg*(*)", "put book"),
        (":*(在*) 桌?", "put"),
        (":arg1(被|的)", "book"),
        (":name 王明", "put"),
        ("(x9 / person :name() (x1 / name :op1 x1/王明 ))", "put"),
        ("(name :op1 王明)", "put"),
        ("(name :op* * :op* *)", ""),
        (":arg2|:mod(在…上)", "put"),
        ("(p / person)", "put"),
        (":mod * :mod 新", "book"),
        (":mod 新 :mod 新", ""),
        (":mod * :mod * :mod *", "odd"),
        ("(9:30 :mod 1/3)", "odd"),
        ('"*"', "odd"),
    ],
)
def test_patterns(pattern, ids):
    assert [graph.id for graph in loads(TEXT) if any(find_matches(read_pattern(pattern), graph))] == ids.split()


@pytest.mark.parametrize("pattern", ["", "(放", "放)", "放 书", ":", ":arg0|arg1-of", "(* :a " * 60 + ")" * 60])
def test_a_bad_pattern_is_refused(pattern):
    with pytest.raises(CamrError, match=r"the (pattern|roles)"):
        read_pattern(pattern)


@given(graphs())
def test_each_edge_is_found_from_both_ends(graph):
    for edge in graph.edges:
        for source, role, target, *_ in (edge, edge.inverted()) if edge.role != "consist-of" else (edge,):
            ends = [quote(graph.nodes[end].concept) for end in (source, target)]
            matches = find_matches(read_pattern(f"({ends[0]} :{role} {ends[1]})"), graph)
            assert (source, edge) in [match[1:] for match in matches]


def test_folders_are_searched_and_nothing_in_them_is_overwritten(camr, saved, tmp_path):
    (tmp_path / "inner").mkdir()
    for name in ("a.txt", "inner/b.txt", "README.md", ".backup.txt"):
        saved(TEXT, name)
    result = camr("find", ":arg1(把)", tmp_path, "--format", "json")
    assert [json.loads(line)["id"] for line in result.stdout.splitlines()] == ["put", "put"]
    assert result.stderr.endswith("README.md: it is no file of graphs\n2 of 6 graphs match.\n")
    assert "also an input" in camr("find", "书", tmp_path, "-o", tmp_path / "a.txt").stderr


def test_counts(camr):
    def table(pattern, key):
        return [line.split() for line in camr("find", pattern, "-", "--count", key, stdin=TEXT).stdout.splitlines()]

    assert table(":arg1", "word") == [["Word", "Matches", "Graphs"], ["把", "1", "1"], ["的", "1", "1"]]
    assert table("(书 :*)", "role")[1:] == [["mod", "2", "1"]]
    assert table("(* :arg1-of 放)", "concept")[1:] == [["书", "2", "2"]]


def test_csv_cells_stay_text(camr, saved, tmp_path):
    camr("find", "(* :mod-of|polarity-of)", saved(TEXT), "--count", "concept", "-o", path := tmp_path / "counts.csv")
    cells = [line.split(",")[0] for line in path.read_text("utf-8").splitlines()]
    assert cells == ["\ufeffConcept", "'*", "'-", "'1/3", "'=A1", "新", "旧"]
