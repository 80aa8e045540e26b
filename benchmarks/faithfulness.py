"""Count the graphs that are untrue to their text, on the raw sentences of three public corpora. The target is none.

python benchmarks/faithfulness.py zh-base --data $CAMR_DATA
python benchmarks/faithfulness.py runs/little-prince --data $CAMR_DATA --trained-on blj_train.txt
"""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from breaches import Breach, attested, breaches

from camr.corpus import Graph, read
from camr.corpus.sample import sample_files
from camr.corpus.sentences import iter_sentences
from camr.corpus.text.strings import split_sentences
from camr.parser import Parser

CORPORA = {"ud-gsdsimp": "*.conllu", "umr-zh": "*.umr", "semeval2016-text": "*.conll"}
_ENCLOSED = re.compile("《[^《》]*》|（[^（）]*）(?=[\\w，、])")
_DOTTED_NAME = re.compile("[尔斯克特德姆丽]·\\w|\\w·[尔斯克特德姆丽]")


def raw_lines(folder: Path, pattern: str) -> list[str]:
    """The words joined, with a space only between two of Latin letters."""
    sentences = (sentence for path in sorted(folder.glob(pattern)) for sentence in iter_sentences(path))
    return [re.sub("(?<![A-Za-z]) | (?![A-Za-z])", "", " ".join(each.words or [each.text])) for each in sentences]


def broken_text(line: str, graphs: Sequence[Graph]) -> Iterator[Breach]:
    sentences = ["".join(graph.words) for graph in graphs]
    if "".join(sentences) != line.replace(" ", ""):
        yield "text changed", line
    for enclosed in _ENCLOSED.findall(line.replace(" ", "")):
        if not any(enclosed in sentence for sentence in sentences):
            yield "cut in a title or brackets", enclosed
    for name in _DOTTED_NAME.findall(line):
        if not any(name in word for graph in graphs for word in graph.words):
            yield "name cut at its dot", name


def parsed_lines(parser: Parser, lines: Sequence[str]) -> list[list[Graph]]:
    """The graphs of each line's sentences. Each line is cut alone, as in a file."""
    sentences = list(map(split_sentences, lines))
    graphs = parser.parse_many(chain(*sentences), segmented=False)
    return [list(islice(graphs, len(own))) for own in sentences]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model")
    options.add_argument("--data", type=Path, required=True, help=f"the folder that holds {', '.join(CORPORA)}")
    options.add_argument("--trained-on", type=Path, nargs="+", default=sample_files("train"))
    options.add_argument("--show", action="store_true", help="list each breach")
    chosen = options.parse_args()
    parser, had = Parser.load(chosen.model), attested(graph for path in chosen.trained_on for graph in read(path))
    total = 0
    for name, pattern in CORPORA.items():
        lines = raw_lines(chosen.data / name, pattern)
        if not lines:
            sys.exit(f"{chosen.data / name} has no {pattern} files.")
        counts: Counter[str] = Counter()
        for line, graphs in zip(lines, parsed_lines(parser, lines), strict=True):
            for kind, shown in (
                *broken_text(line, graphs),
                *(each for graph in graphs for each in breaches(graph, had)),
            ):
                counts[kind] += 1
                if chosen.show:
                    print(f"  {kind}: {shown}\t{line}")
        print(f"{name}: {counts.total()} breaches in {len(lines):,} sentences", dict(counts.most_common()) or "")
        total += counts.total()
    sys.exit(total > 0)


if __name__ == "__main__":
    main()
