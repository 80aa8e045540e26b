"""Fuzz a reader with atheris. Input is either refused with a CamrError, or gives graphs that survive writing.

Example: python benchmarks/fuzz_readers.py camr -max_total_time=120
Options after the format go to libFuzzer, which saves a crashing input in the current folder.
"""

import argparse
import shutil
import sys
import tempfile
import warnings
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["camr"]):
    from camr.corpus import CamrError, InputWarning, read, write
    from camr.corpus.checking import Statistics, iter_checked
    from camr.corpus.errors import UnwritableError
    from camr.corpus.formats import BY_NAME, TWO_WAY
    from camr.corpus.io import dumps, loads
    from camr.corpus.sample import sample_files
    from camr.corpus.sentences import iter_sentences

    for each in BY_NAME.values():
        import_module(f"camr.corpus.formats.{each.reader}")

WORDS = {"1": ("没有", "人", "在", "北京", "，", "他", "说", "。")}
# Regular expressions hide from coverage, so the fuzzer is told what they look for.
TOKENS = (
    *("# ::id 1", "# ::snt ", "# ::wid x1_", "# ::tok ", '# ::camr {"constants": ["x1"]}', '"anchors": {"n1": "x9"}'),
    *(":op1 x1/a", ":coref()", "(x1 / x2)", " / name", "x1_x2_3", "x0", "-of", "~e.1,2", ":top", "1.2E+10", "\\u0000"),
    *("\t-\t", "\n\n", "\ufeff", "\u200b", "\u3000", "\x85", "²", "٣", "İ"),
    *("# ::alignments 0-1|0 1-2|0.0", " 1-1.1.r", "# ::node\t0\t", '# ::tokens ["a"]', ":ralign (x2 / 把)", "3~5"),
    *('"properties": ["op1"], "values": ["a"]', '"anchors": [{"from": 0, "to": 2}]', "s1x: 1-2", "id,text\n", '""'),
)
CASES = Path(__file__).parents[1] / "tests" / "cases"  # Seeds for what we never write.


def exercise(path: Path) -> None:
    graphs = []
    with suppress(CamrError):
        assert all(sentence.text.strip() for sentence in iter_sentences(path, on_error=str))
    with suppress(CamrError):
        graphs = list(iter_checked(path, str, str, sentences=WORDS))
    for graph in graphs:
        Statistics().add(graph)
        for format in ("camr", "penman", "json", "mrp"):
            with suppress(UnwritableError):
                (again,) = loads(dumps(graph, format))
                assert (again.id, again.words, again.metadata) == (graph.id, graph.words, graph.metadata)
                assert (sorted(again.nodes), len(again.edges)) == (sorted(graph.nodes), len(graph.edges))
        with suppress(UnwritableError):
            dumps(graph, "tuples").encode()


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument(
        "format", choices=[*TWO_WAY, "cases"], help="the seeds; cases are the tests' files, of every format"
    )
    arguments, for_fuzzer = options.parse_known_args()
    warnings.simplefilter("ignore", InputWarning)
    with tempfile.TemporaryDirectory() as scratch:
        seeds, tokens, path = (Path(scratch, name) for name in ("seeds", "tokens", "input"))
        tokens.write_text("".join('"\\x' + token.encode().hex(" ").replace(" ", "\\x") + '"\n' for token in TOKENS))
        if arguments.format == "cases":
            shutil.copytree(CASES, seeds)
        else:
            seeds.mkdir()
            short = [graph for file in sample_files() for graph in read(file) if len(graph.nodes) < 8]
            for number, graph in enumerate(short[:30]):
                write([replace(graph, id="1")], seeds / str(number), arguments.format)

        def test(data: bytes) -> None:
            path.write_bytes(data)
            exercise(path)

        atheris.Setup([sys.argv[0], str(seeds), f"-dict={tokens}", "-max_len=1500", "-timeout=30", *for_fuzzer], test)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
