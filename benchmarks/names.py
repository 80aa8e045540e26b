"""How well a model finds the names in raw text: the exact characters, and person, place or organisation.

The file is Universal NER's (Mayhew et al. 2024). Names of other types, such as books and events, are not scored there.

    python benchmarks/names.py zh-base uner-zh/zh_gsdsimp-ud-dev.iob2
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from camr.corpus import Graph
from camr.corpus.graph import NAME, anchored_text
from camr.eval import Counts
from camr.parser import Parser

Names = Counter[tuple[int, str, str]]  # By sentence, text and class.

_TYPES = {
    "PER": "person family",
    "LOC": """location city city-district county village state province territory country local-region country-region
        world-region continent ocean sea lake river gulf bay strait canal peninsula mountain volcano valley canyon
        island desert forest facility airport station port tunnel bridge road railway-line building theater museum
        palace hotel worship-place market sports-facility park zoo amusement-park""",
    "ORG": """organization company government-organization military criminal-organization political-party school
        university research-institute hospital team league""",
}
CLASS_OF = {concept: name for name, concepts in _TYPES.items() for concept in concepts.split()}


def read_names(path: Path) -> tuple[list[str], Names]:
    texts: list[str] = []
    names: list[tuple[int, str, str]] = []
    for line in path.read_text("utf-8").splitlines():
        if line.startswith("# text = "):
            texts.append(line.removeprefix("# text = "))
        elif line and not line.startswith("#"):
            _, word, tag, *_ = line.split("\t")
            if tag != "O":
                before = names.pop()[1] if tag.startswith("I-") else ""
                names.append((len(texts) - 1, before + word, tag[2:]))
    return texts, Counter(names)


def names_in(graph: Graph) -> Iterator[tuple[str, str]]:
    for source, role, target, *_ in (edge.normalized() for edge in graph.edges):
        if role == NAME and (kind := CLASS_OF.get(graph.nodes[source].concept)):
            yield anchored_text(graph.nodes[target].anchor, graph.words), kind


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("model")
    options.add_argument("file", type=Path)
    chosen = options.parse_args()
    texts, gold = read_names(chosen.file)
    graphs = Parser.load(chosen.model).parse_many(texts, beam=1, segmented=False)
    found = Counter((number, *name) for number, graph in enumerate(graphs) for name in names_in(graph))
    print("| Names | Number | Precision | Recall | F1 |\n|---|---|---|---|---|")
    for kind in (*_TYPES, "All"):
        sides = found & gold, found, gold
        counts = Counts(*(sum(n for name, n in side.items() if kind in (name[2], "All")) for side in sides))
        scores = (f"{100 * value:.1f} |" for value in (counts.precision, counts.recall, counts.f1))
        print(f"| {kind} | {counts.gold} |", *scores)


if __name__ == "__main__":
    main()
