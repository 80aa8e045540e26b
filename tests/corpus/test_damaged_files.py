"""Whatever is done to a file, a reader gives a result or a located error, and its memory does not grow."""

import gzip
import tracemalloc
from collections import deque
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus import InputError
from camr.corpus.io import dumps, iter_graphs, loads
from camr.corpus.sentences import iter_sentences

pytestmark = pytest.mark.filterwarnings("ignore::camr.corpus.InputWarning")

CASES = Path(__file__).parents[1] / "cases"
GRAPHS = {"05-jamr.amr": "penman", "05-isi.amr": "penman", "06-ralign.amr": "camr", "11-eight-columns.tsv": "tuples"}
GRAPHS |= {"12-graph.mrp": "mrp", "12-graph.umr": "umr", "15-range.amr": "penman", "20-tokens.amr": "penman"}
FILES = GRAPHS | {"02-header.csv": "csv", "02-words.conllu": "conll"}
INSERTS = [*'()[]{}"\t\n ,;:/~|+.-_#019x\\\u200b²', "::", ":ralign ", ".r", "null", "-1", "9" * 30, "Words: "]
EDITS = st.lists(st.tuples(st.integers(0, 999), st.integers(0, 12), st.sampled_from(["", *INSERTS])), max_size=4)
SAVINGS = {
    "utf-16": lambda text: text.encode("utf-16"),
    "marked utf-8": lambda text: text.encode("utf-8-sig"),
    "zipped gb18030": lambda text: gzip.compress(("\ufeff" + text).encode("gb18030")),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines round it": lambda text: f"\n \n{text}\n\n\n",
    "no final newline": str.rstrip,
    "a comment above": lambda text: f"# Saved by hand\n{text}",
}


def content(name, path, **options):
    if name in GRAPHS:
        words = {"1": ["老师", "把", "门", "关", "了"]} if FILES[name] == "tuples" else None
        return iter_graphs(path, sentences=words, **options)
    return (sentence[:3] for sentence in iter_sentences(path, **options))


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("saving", SAVINGS)
def test_a_way_of_saving_changes_nothing(name, saving, saved):
    clean = list(content(name, CASES / name))
    assert list(content(name, saved(SAVINGS[saving]((CASES / name).read_text("utf-8"))))) == clean != []


@pytest.mark.parametrize("name", FILES)
@given(edits=EDITS, is_named=st.booleans())
def test_a_mutated_file_gives_a_result_or_a_located_error(tmp_path_factory, name, edits, is_named):
    text, path = (CASES / name).read_text("utf-8"), tmp_path_factory.getbasetemp() / "mutated"
    for place, removed, inserted in edits:
        start = place % (len(text) + 1)
        text = text[:start] + inserted + text[start + removed :]
    path.write_text(text, "utf-8")
    errors, found = [], []
    try:
        found += content(name, path, on_error=errors.append, format=FILES[name] if is_named else None)
    except InputError as error:
        errors.append(error)
    assert found or errors or not any(line.strip()[:1] not in "#" for line in text.splitlines()[1:])
    assert all(error.path == str(path) and (error.line or "tuples" in error.problem) for error in errors)
    for graph in found if name in GRAPHS else ():
        assert loads(dumps(replace(graph, edges=()), "json"))[0].nodes == graph.nodes


@pytest.mark.parametrize("name", ["02-header.csv", "02-words.conllu", "05-jamr.amr", "12-graph.mrp", "12-graph.umr"])
def test_memory_does_not_grow_with_the_file(name, saved):
    text, peaks = (CASES / name).read_text("utf-8"), []
    for size in (1, 200_000, 600_000):
        path = saved(text * (size // len(text.encode()) + 1))
        tracemalloc.start()
        deque(content(name, path), maxlen=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]
