"""`camr convert` and `camr check`, run as a user runs them."""

import gzip
import subprocess
import sys
import tracemalloc
from pathlib import Path

from camr.corpus import Edge, Graph, Node, Piece
from camr.corpus.checking import PHENOMENA
from camr.corpus.io import convert

BROKEN = "# ::id bad\n# ::snt 我 来\n(x2 / 来-01 :arg0() (我 / x1))\n"
FLAWED = "# ::id flawed\n# ::snt 我 来\n(x2_2 / 来-01\n  :arg0() (x1 / x8))\n"


def test_a_graph_comes_back_through_every_format(camr, written, saved):
    text, words = written["camr"], saved(written["camr"])
    for format in ("penman", "json", "mrp", "tuples", "camr"):
        text = camr("convert", "-", "--to", format, "--sentences", words, stdin=text).stdout
        assert text.rstrip() == written[format].rstrip()


def test_a_failed_conversion_leaves_the_old_output(camr, written, saved, tmp_path):
    source, output = saved(written["camr"] + BROKEN + written["camr"]), saved("old", "out.gz")
    result = camr("convert", source, "--to", "json", "-o", output)
    assert (result.returncode, output.read_text()) == (1, "old")
    assert f"{source}:13: " in result.stderr
    assert sorted(tmp_path.iterdir()) == [source, output]

    result = camr("convert", source, "--to", "json", "-o", output, "--skip-unreadable")
    assert (result.returncode, gzip.decompress(output.read_bytes()).decode()) == (0, written["json"] * 2)
    assert result.stderr.startswith(f"skipped: {source}:13: ")


def test_a_graph_that_the_format_cannot_hold_is_named_with_its_line(saved, tmp_path):
    errors = []
    source = saved('\n{"words": [], "nodes": [{"concept": "a"}, {"concept": "b"}]}')
    convert(source, tmp_path / "out", "penman", on_error=errors.append)
    assert [(error.line, "not connected" in error.problem) for error in errors] == [(2, True)]


def test_a_closed_pipe_ends_convert_quietly(written, saved):
    command = [Path(sys.executable).with_name("camr"), "convert", saved(written["camr"] * 2000), "--to", "camr"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"# ::id s.1\n"
        process.stdout.close()
        assert process.stderr.read() == b""


def test_memory_does_not_grow_with_the_input(written, saved, tmp_path):
    peaks = []
    for count in (400, 1600):
        source = saved(written["camr"] * count)
        tracemalloc.start()
        convert(source, tmp_path / "out", "tuples")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_check_lists_every_fault_with_a_caret_then_statistics(camr, written, saved, tmp_path):
    saved(BROKEN + FLAWED + written["camr"] * 2)
    result = camr("check", "input", cwd=tmp_path)
    lines = result.stdout.splitlines()
    assert result.returncode == 1
    assert [line.split(": ")[:2] for line in lines if line.startswith("input")] == [
        ["input:3:21", "error"],
        ["input:6:2", "warning"],
        ["input:7:17", "warning"],
        ["input:18", "warning"],
    ]
    # 来 is two columns wide.
    assert lines[1:3] == ["    (x2 / 来-01 :arg0() (我 / x1))", " " * 25 + "^"]
    assert [x.split()[:2] for x in lines if x.startswith(("nodes", "sentences  "))] == [
        ["sentences", "3"],
        ["nodes", "16"],
    ]
    assert lines[-1] == "1 error, 3 warnings"


def test_warnings_fail_only_a_strict_check(camr):
    assert camr("check", "-", stdin=FLAWED).returncode == 0
    assert camr("check", "-", "--strict", stdin=FLAWED).returncode == 1


def test_check_fails_an_empty_file_and_keeps_control_characters_off_the_terminal(camr, saved):
    result = camr("check", saved("", "empty"), saved("# ::snt a\n(x1 / a :mod() \x1b[2J)"))
    assert "empty: error: the file holds no graphs" in result.stdout
    assert "\x1b" not in result.stdout
    assert result.stdout.endswith("2 errors, 0 warnings\n")


def test_phenomena(example):
    def shown(graph):
        return {name for name, is_shown in PHENOMENA.items() if is_shown(graph)}

    assert shown(example) == {
        *("implicit concept", "name", "anchor of several words", "anchor on characters"),
        *("several nodes from one word", "relation words", "relation frame", "coreference"),
    }
    nodes = Node("a", (Piece(1),)), Node("b", (Piece(2),))
    twice = {"re-entrancy", "two edges between one pair"}
    assert shown(Graph(("a", "b"), nodes, (Edge(0, "arg0", 1), Edge(0, "arg1", 1)))) == twice
    assert shown(Graph(("a", "b"), nodes, (Edge(0, "arg0", 1), Edge(0, "arg1-of", 1)))) == {*twice, "cycle"}
