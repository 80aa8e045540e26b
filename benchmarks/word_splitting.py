"""How well a model splits raw text, on any file that has words: a corpus, CoNLL or segmented lines.

python benchmarks/word_splitting.py zh-base corpus/sample/test.txt semeval2016-text/text.test.conll
"""

import argparse
from collections.abc import Iterable, Sequence
from itertools import accumulate

import rjieba

from camr.corpus import read
from camr.corpus.sample import sample_files
from camr.corpus.sentences import iter_sentences
from camr.eval import Counts
from camr.parser import Parser


def placed(sentences: Iterable[Sequence[str]]) -> set[tuple[int, str]]:
    """A word is right if both its ends are."""
    words = [word for sentence in sentences for word in sentence]
    return set(zip(accumulate(map(len, words), initial=0), words, strict=False))


def print_splitting(parser: Parser, sentences: Sequence[Sequence[str]]) -> None:
    known = {word for path in sample_files("train") for graph in read(path) for word in graph.words}
    texts, gold = list(map("".join, sentences)), placed(sentences)
    new = {(start, word) for start, word in gold if word not in known}
    print(
        f"{len(texts):,} sentences, {len(gold):,} words, {len(new) / len(gold):.1%} not in the sample's training part"
    )
    ours = (graph.words for graph in parser.parse_many(texts, beam=1, segmented=False))
    for name, found in (("model", placed(ours)), ("rjieba", placed(map(rjieba.cut, texts)))):
        recall = f", recall of those words {100 * len(found & new) / len(new):.1f}" if new else ""
        print(f"{name}: word F1 {100 * Counts(len(found & gold), len(found), len(gold)).f1:.1f}{recall}")


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model")
    options.add_argument("files", nargs="+")
    chosen = options.parse_args()
    parser = Parser.load(chosen.model)
    for path in chosen.files:
        print(path)
        print_splitting(parser, [sentence.words or sentence.text.split() for sentence in iter_sentences(path)])


if __name__ == "__main__":
    main()
