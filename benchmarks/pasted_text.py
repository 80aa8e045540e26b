"""What `network.normalize_text` is worth: a gold file rewritten as people type, parsed with the setting and without.

The words are given, and each rewriting keeps their number, so the gold graphs still hold.

    python benchmarks/pasted_text.py zh-base corpus/sample/test.txt
"""

import argparse
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from opencc import OpenCC

from camr.corpus import Graph, read
from camr.eval import score
from camr.parser import Parser
from camr.parser.network.decoding.decoder import NetworkDecoder

EMOJI = "😀", "😂", "👍🏽", "❤️", "🎉", "🙏", "～", "……"
TAIWAN, MAINLAND = OpenCC("s2tw"), OpenCC("tw2s")


def traditional(words: Sequence[str]) -> list[str]:
    text = iter(TAIWAN.convert("".join(words)).replace("“", "「").replace("”", "」"))
    return ["".join(next(text) for _ in word) for word in words]


def with_emoji(dice: random.Random, words: Sequence[str]) -> list[str]:
    """In place of the full stop, and of a third of the commas."""
    return [dice.choice(EMOJI) if word == "。" or (word == "，" and dice.random() < 1 / 3) else word for word in words]


def in_simplified(graph: Graph) -> Graph:
    """For both sides, so that the script of a concept costs nothing."""
    nodes = (
        node._replace(
            concept=MAINLAND.convert(node.concept),
            parts=tuple(part._replace(text=MAINLAND.convert(part.text)) for part in node.parts),
        )
        for node in graph.nodes
    )
    edges = (edge._replace(text=MAINLAND.convert(edge.text)) for edge in graph.edges)
    return replace(graph, nodes=tuple(nodes), edges=tuple(edges))


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("model")
    options.add_argument("gold")
    chosen = options.parse_args()
    parser, gold = Parser.load(chosen.model), list(map(in_simplified, read(chosen.gold)))
    if not isinstance(parser._loaded.model, NetworkDecoder):
        options.error("the model must be a network")
    rewritings: dict[str, Callable[[Sequence[str]], list[str]]] = {
        "As it is": list,
        "Traditional": traditional,
        "With emoji": partial(with_emoji, random.Random(0)),
    }
    print("| Text | Align-Smatch | Without the setting |\n|---|---|---|")
    for name, rewrite in rewritings.items():
        sentences, cells = [rewrite(graph.words) for graph in gold], []
        for is_on in (True, False):
            parser._loaded.model.takes_pasted_text = is_on
            parsed = zip(parser.parse_many(sentences), gold, strict=True)
            graphs = [replace(in_simplified(graph), words=right.words) for graph, right in parsed]
            cells.append(f"{100 * score(graphs, gold).align_smatch.f1:.1f}")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
