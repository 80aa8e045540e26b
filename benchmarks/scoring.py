"""How fast scoring is: the whole command, its growth with the corpus, and exact Smatch beside other packages.

    CAMR_DATA=path/to/data python benchmarks/scoring.py

The pairs are a parser's output and the gold graphs in `scorer-check/`, joined two at a time to reach about 20 nodes.
A second set is of uneven length and has its predictions damaged. The exit status is 1 if a target is missed.
"""

import argparse
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import truediv
from pathlib import Path
from typing import TypeVar

import penman
import smatch
from joining import join
from smatchpp import Smatchpp, solvers
from smatchpp.formalism.generic.tools import GenericStandardizer

from camr.corpus import Graph, write
from camr.corpus.graph import COREF
from camr.corpus.io import loads
from camr.eval import BoundWarning, read_pairs, score

Pair = tuple[Graph, Graph]
Clock = Callable[[], float]
Result = TypeVar("Result")

PAIRS = 1700
# How many sentences to join: always two, or mostly one and now and then many, which reaches over 100 nodes.
EVEN, UNEVEN = (2,), (1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 4, 6)
DAMAGE = 0.17
UNLIKE_SENTENCES, UNLIKE_SECONDS = 19, 5


def joined_pairs(folder: Path, count: int, sizes: Sequence[int] = EVEN) -> list[Pair]:
    real = read_pairs(folder / "predicted.tsv", folder / "gold.tsv", lengths=folder / "max_len.txt")
    generator = random.Random(0)
    samples = (generator.sample(real, generator.choice(sizes)) for _ in range(count))
    return [
        (join([pair[0] for pair in sample], str(number)), join([pair[1] for pair in sample], str(number)))
        for number, sample in enumerate(samples, 1)
    ]


def damaged(graph: Graph, generator: random.Random) -> Graph:
    """Some concepts and roles swapped for others of the same graph, so that many mappings compete."""
    roles = [edge.role for edge in graph.edges if edge.role != COREF]
    nodes = [
        node._replace(concept=generator.choice(graph.nodes).concept) if generator.random() < DAMAGE else node
        for node in graph.nodes
    ]
    edges = [
        edge._replace(role=generator.choice(roles)) if edge.role != COREF and generator.random() < DAMAGE else edge
        for edge in graph.edges
    ]
    return replace(graph, nodes=tuple(nodes), edges=tuple(edges))


def timed(work: Callable[[], Result], clock: Clock) -> tuple[float, Result]:
    start = clock()
    result = work()
    return clock() - start, result


def processor_time() -> float:
    """That of this process and of the commands it has run."""
    return sum(os.times()[:4])


def time_commands(pairs: list[Pair], sides: Sequence[list[str]], runs: int, clock: Clock) -> list[float]:
    """The fewest seconds of `camr score` as a whole process, with each side's options in turn."""
    with tempfile.TemporaryDirectory() as name:
        predicted, gold, lengths = (Path(name, file) for file in ("predicted.tsv", "gold.tsv", "max_len.txt"))
        write((pair[0] for pair in pairs), predicted, "tuples")
        write((pair[1] for pair in pairs), gold, "tuples")
        lengths.write_text("".join(f"{graph.id}\t{len(graph.words)}\n" for _, graph in pairs), encoding="utf-8")
        command = [Path(sys.executable).with_name("camr"), "score", predicted, gold, "--lengths", lengths]
        # An installation has its modules compiled, so a first run, which is not timed, may keep them.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        run = partial(subprocess.run, check=True, capture_output=True)
        run(command)
        times = [[timed(partial(run, [*command, *side]), clock)[0] for side in sides] for _ in range(runs)]
    return list(map(min, zip(*times, strict=True)))


def as_penman(graph: Graph, spellings: dict[str, str]) -> str:
    """One line that all three scorers read alike. Concepts and roles are renamed, so no package's rewriting applies."""

    def spelled(text: str) -> str:
        return spellings.setdefault(text, f"s{len(spellings)}")

    triples = [(f"v{place}", ":instance", spelled(node.label.lower())) for place, node in enumerate(graph.nodes)]
    edges = (edge.normalized() for edge in graph.edges)
    triples += dict.fromkeys((f"v{edge.source}", ":" + spelled(edge.role), f"v{edge.target}") for edge in edges)
    return penman.encode(penman.Graph(triples, top=f"v{graph.top}"), indent=None)


def our_smatch(texts: list[tuple[str, str]]) -> int:
    predicted, gold = (loads("\n\n".join(side)) for side in zip(*texts, strict=True))
    scores = score(predicted, gold, metrics=["smatch"])
    if scores.upper_bounds:
        sys.exit("The exact search met its work limit, so its time cannot be compared.")
    return scores.smatch.matched


def smatch_package(texts: list[tuple[str, str]]) -> int:
    matched = 0
    for predicted, gold in texts:
        smatch.match_triple_dict.clear()
        matched += smatch.get_amr_match(predicted, gold)[0]
    return matched


def smatchpp_package(texts: list[tuple[str, str]]) -> int:
    scorer = Smatchpp(alignmentsolver=solvers.ILP(), graph_standardizer=GenericStandardizer())
    return round(sum(scorer.process_pair(predicted, gold)[0]["main"][0] for predicted, gold in texts))


def describe(pairs: list[Pair]) -> None:
    sizes = [len(gold.nodes) for _, gold in pairs]
    quality = 100 * score((pair[0] for pair in pairs), (pair[1] for pair in pairs)).align_smatch.f1
    print(
        f"{len(pairs):,} pairs, {statistics.mean(sizes):.1f} nodes (at most {max(sizes)}), Align-Smatch {quality:.1f}"
    )


def check(name: str, figure: str, target: str, met: bool) -> bool:
    print(f"{name:<52}{figure:>10}   target {target:<14}{'met' if met else 'MISSED'}", flush=True)
    return met


def check_unlike(folder: Path, clock: Clock) -> bool:
    """Two large graphs that are of different sentences, and have no anchors."""
    first, second = (gold for _, gold in joined_pairs(folder, 2, (UNLIKE_SENTENCES,)))
    spellings: dict[str, str] = {}
    texts = [as_penman(graph, spellings) for graph in (first, second)]
    with warnings.catch_warnings(action="ignore", category=BoundWarning):
        seconds, scores = timed(lambda: score(*map(loads, texts), metrics=["smatch"]), clock)
    matched = scores.metrics["smatch"].matched
    ours = matched, scores.upper_bounds.get("smatch", matched)
    rival = Smatchpp(alignmentsolver=solvers.ILP(UNLIKE_SECONDS, True), graph_standardizer=GenericStandardizer())
    rivals_seconds, (_, theirs, _) = timed(lambda: rival.process_pair(*texts), clock)
    print(
        f"Unlike graphs of {len(first.nodes)} and {len(second.nodes)} nodes: {ours[0]} to {ours[1]} matches;", end=" "
    )
    print(f"smatchpp, given {UNLIKE_SECONDS} s, takes {rivals_seconds:.0f} s for {theirs[0]:.0f} to {theirs[1]:.0f}")
    is_met = seconds <= UNLIKE_SECONDS and ours[1] - ours[0] <= theirs[1] - theirs[0]
    return check("Unlike graphs, as tightly as smatchpp", f"{seconds:.1f} s", f"{UNLIKE_SECONDS} s or less", is_met)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rival-pairs", type=int, default=150, help="pairs to give the packages (default: 150)")
    parser.add_argument("--cpu", action="store_true", help="measure processor time, for a busy machine")
    options = parser.parse_args()
    clock = processor_time if options.cpu else time.perf_counter
    if not os.environ.get("CAMR_DATA"):
        sys.exit("Set CAMR_DATA to the folder that holds scorer-check/.")
    folder, generator = Path(os.environ["CAMR_DATA"], "scorer-check"), random.Random(0)
    many = joined_pairs(folder, 10 * PAIRS)
    pairs = many[:PAIRS]
    poor = [(damaged(predicted, generator), gold) for predicted, gold in joined_pairs(folder, PAIRS, UNEVEN)]

    met = []
    for sample in (poor, pairs):
        describe(sample)
        (seconds,) = time_commands(sample, [[]], runs=7, clock=clock)
        met.append(check("camr score, whole process", f"{seconds:.2f} s", "1.5 s or less", seconds <= 1.5))
    cost = truediv(*time_commands(pairs, [["--all"], []], runs=3, clock=clock))
    met.append(check("Time with --all", f"{cost:.1f}x", "4x or less", cost <= 4))
    cost = truediv(*time_commands(poor, [["--all"], []], runs=3, clock=clock))
    met.append(check("Time with --all, on the poor pairs", f"{cost:.1f}x", "6x or less", cost <= 6))
    growth = time_commands(many, [[]], runs=1, clock=clock)[0] / seconds
    met.append(check("Time for ten times the pairs", f"{growth:.1f}x", "10x or less", growth <= 10))
    del many

    spellings: dict[str, str] = {}
    texts = [
        (as_penman(predicted, spellings), as_penman(gold, spellings))
        for predicted, gold in pairs[: options.rival_pairs]
    ]
    ours, our_count = timed(partial(our_smatch, texts), clock)
    for name, rival, target in (
        ("smatch (hill-climbing)", smatch_package, 1),
        ("smatchpp (exact)", smatchpp_package, 5),
    ):
        theirs, their_count = timed(partial(rival, texts), clock)
        print(f"{len(texts):,} pairs: {ours:.2f} s, {our_count} matches; {name} {theirs:.2f} s, {their_count} matches")
        ratio = theirs / ours
        met.append(check(f"Exact Smatch's speed over {name}", f"{ratio:.1f}x", f"{target}x or more", ratio >= target))
    met.append(check_unlike(folder, clock))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
