"""How like real CAMR a corpus is: its lengths, its concepts and roles per 1,000 words, and its use of common words.

The real figures are counts of 1,433 CAMR 2.0 sentences. With no file, the sample is measured.

Example: python benchmarks/corpus_rates.py train.txt dev.txt
"""

import argparse
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from camr.corpus import CamrError, Graph, read
from camr.corpus.graph import NUMBERED_ROLE
from camr.corpus.sample import sample_files

REAL_LENGTHS = {10: 9, 50: 20, 90: 41, 99: 73}  # By percentile.
# Implicit concepts, then roles.
REAL_RATES = {
    "and": 36.7,
    "country": 18.2,
    "person": 8.3,
    "thing": 6.9,
    "condition": 6.2,
    "causation": 6.2,
    "mean": 5.3,
    "contrast": 5.2,
    "city": 5.0,
    "monetary-quantity": 4.0,
    "date-entity": 3.7,
    "government-organization": 3.5,
    "temporal-quantity": 3.3,
    "include-91": 2.8,
    "have-org-role-91": 2.4,
    "country-region": 2.2,
    "temporal": 2.2,
    "company": 2.1,
    "percentage-entity": 2.0,
    "province": 1.9,
    "multi-sentence": 1.6,
    "organization": 1.4,
    "ordinal-entity": 1.3,
    "progression": 1.2,
    "concession": 1.0,
    "expansion": 0.8,
    "county": 0.7,
    "world-region": 0.7,
    ":name": 47.3,
    ":quant": 27.2,
    ":time": 17.5,
    ":aspect": 17.3,
    ":domain": 9.7,
    ":unit": 8.3,
    ":range": 3.8,
    ":op4": 3.6,
    ":duration": 3.5,
    ":example": 2.0,
    ":li": 1.0,
}
# A rarer one has under 70 occurrences in the real sentences, too few to aim at.
LEAST_JUDGED_RATE = 2
OWN, UNUSED, PART, ON_NUMBERED = "its own concept", "unused", "part of a longer anchor", "on a numbered role"
REAL_USES = {
    "据": {"according-to": 81},
    "其中": {"include-91": 82},
    "被": {"on arg0": 87},
    "和": {"and": 71, "on opN": 15},
    "与": {"and": 42, "on arg1": 15, "on accompanier": 11},
    "并": {UNUSED: 58, "on opN": 20, "and": 16},
    "而": {UNUSED: 47, "on arg2": 37},
    "就": {"on arg2": 34, OWN: 32, UNUSED: 21},
    "才": {OWN: 41, "on arg2": 33, UNUSED: 22},
    "也 还": {OWN: 60, "on arg2": 13, UNUSED: 12},
    "是": {"on domain": 48, PART: 23, UNUSED: 15},
    "从": {ON_NUMBERED: 32, UNUSED: 14},
    "等": {OWN: 79},
    "但": {"on arg2": 96},
    "如果": {"on arg1": 94},
    "因为": {"on arg1": 82},
    "有": {"有-03": 40, "有-01": 30, "有-04": 13},
    "要": {"要-03": 59},
    "会": {"会-02": 79},
    "让": {"让-02": 89},
    "想": {"想-02": 69},
}


def rates(graphs: Sequence[Graph]) -> dict[str, float]:
    counts = Counter(node.concept for graph in graphs for node in graph.nodes if not node.anchor)
    counts.update(f":{edge.normalized().role}" for graph in graphs for edge in graph.edges)
    words = sum(len(graph.words) for graph in graphs)
    return {name: 1000 * counts[name] / words for name in REAL_RATES}


def missed(measured: dict[str, float]) -> list[str]:
    """The common concepts and roles that are more than a third from the real rate."""
    common = {name: real for name, real in REAL_RATES.items() if real >= LEAST_JUDGED_RATE}
    return [name for name, real in common.items() if abs(measured[name] - real) > real / 3]


def uses(graph: Graph, place: int) -> set[str]:
    """Every description in `REAL_USES` that fits a word."""
    word = graph.words[place - 1]
    if nodes := [node for node in graph.nodes if any(piece.word == place for piece in node.anchor)]:
        if len(nodes[0].anchor) > 1:
            return {PART}
        return {nodes[0].concept, *[OWN] * (nodes[0].concept == word)}
    roles = [edge.normalized().role for edge in graph.edges if any(piece.word == place for piece in edge.anchor)]
    if not roles:
        return {UNUSED}
    role = "opN" if roles[0].removeprefix("op").isdigit() else roles[0]
    return {f"on {role}", *[ON_NUMBERED] * bool(NUMBERED_ROLE.fullmatch(role))}


def shares(graphs: Sequence[Graph], words: str) -> tuple[int, dict[str, float]]:
    """How often the words occur, and the per cent that have each real use."""
    found = [
        uses(graph, place) for graph in graphs for place, word in enumerate(graph.words, 1) if word in words.split()
    ]
    return len(found), {use: 100 * sum(use in each for each in found) / (len(found) or 1) for use in REAL_USES[words]}


def tables(graphs: Sequence[Graph]) -> Iterator[str]:
    lengths = sorted(len(graph.words) for graph in graphs)
    over = ", ".join(f"{sum(length > limit for length in lengths):,} over {limit} words" for limit in (40, 70))
    yield f"{len(graphs):,} sentences and {sum(lengths):,} words; {over}; the longest has {lengths[-1]}."
    yield "\n| Percentile of length | Real | Here |\n|---|---|---|"
    for percentile, real in REAL_LENGTHS.items():
        yield f"| {percentile} | {real} | {lengths[len(lengths) * percentile // 100]} |"
    measured = rates(graphs)
    far = missed(measured)
    yield "\n| Per 1,000 words | Real | Here | Within a third |\n|---|---|---|---|"
    for name, rate in REAL_RATES.items():
        verdict = "" if rate < LEAST_JUDGED_RATE else "no" if name in far else "yes"
        yield f"| `{name}` | {rate:.1f} | {measured[name]:.1f} | {verdict} |"
    yield "\n| Word | Times | Use, in per cent: here (real) |\n|---|---|---|"
    for words, real_shares in REAL_USES.items():
        times, here = shares(graphs, words)
        cells = (f"{use} {f'{here[use]:.0f}' if times else '–'} ({real})" for use, real in real_shares.items())
        yield f"| {words} | {times} | {', '.join(cells)} |"


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    sample = [path for part in ("train", "dev", "test") for path in sample_files(part)]
    options.add_argument("files", nargs="*", type=Path, default=sample)
    try:
        graphs = [graph for path in options.parse_args().files for graph in read(path)]
    except CamrError as error:
        raise SystemExit(str(error)) from None
    if not graphs or not all(graph.words and all(graph.words) for graph in graphs):
        raise SystemExit("Rates need graphs with their sentences. Pass CAMR text, which camr convert can write.")
    print(*tables(graphs), sep="\n")


if __name__ == "__main__":
    main()
