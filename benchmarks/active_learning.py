"""Which sentences are most worth correcting: rounds of choosing, taking the gold graphs, and adapting zh-base.

Each seed draws its own half of the pool. A round takes a number of sentences, or as many words as that many hold on
average, since a long sentence costs more to correct. Scores are on --dev, which also picks each run's epoch.

    python benchmarks/active_learning.py little-prince/blj_train.txt little-prince/blj_dev.txt
"""

import argparse
import json
import random
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import accumulate
from pathlib import Path
from statistics import mean

import torch
from ablation import difference

from camr.corpus import Graph, read, write
from camr.eval import score
from camr.parser import Parser, train
from camr.parser.doubtful import expected_errors

MEASURES: dict[str, Callable[[Graph], float]] = {
    "random": lambda graph: 0,
    "mean doubt": lambda graph: expected_errors(graph) / (len(graph.nodes) + len(graph.edges)),
    "summed doubt": expected_errors,
    "length": lambda graph: len(graph.words),
}
TRIALS = [("random", "words"), ("mean doubt", "words"), ("summed doubt", "words")]
TRIALS += [("summed doubt", "sentences"), ("length", "sentences")]


def simulate(chosen: argparse.Namespace, job: tuple[str, str, int]) -> list[tuple[float, int, int]]:
    """After each round: Align-Smatch, and the sentences and words corrected so far."""
    measure, budget, seed = job
    torch.set_num_threads(1)
    folder = chosen.out / "-".join(map(str, job)).replace(" ", "-")
    if (record := folder / "scores.json").exists():
        return json.loads(record.read_text("utf-8"))
    folder.mkdir(parents=True, exist_ok=True)
    pool, dev = read(chosen.pool), read(chosen.dev)
    words = chosen.sentences * mean(len(graph.words) for graph in pool)
    pool = random.Random(seed).sample(pool, len(pool) // 2)
    parser, corrected, rounds = Parser.load("zh-base"), list[Graph](), []
    for number in range(1, chosen.rounds + 1):
        worth = [-MEASURES[measure](graph) for graph in parser.parse_many(graph.words for graph in pool)]
        pool = [pool[place] for place in sorted(range(len(pool)), key=worth.__getitem__)]
        affordable = sum(total <= words for total in accumulate(len(graph.words) for graph in pool))
        count = affordable if budget == "words" else chosen.sentences
        corrected, pool = corrected + pool[:count], pool[count:]
        write(corrected, corpus := folder / f"{number}.txt")
        settings = [f"training.seed={seed}", f"training.layer_cache={chosen.out / 'layers.sqlite'}"]
        parser = Parser.load(
            train(train=corpus, dev=chosen.dev, out=folder / str(number), overrides=settings, resume=True)
        )
        f1 = score(parser.parse_many(graph.words for graph in dev), dev).align_smatch.f1
        rounds.append((100 * f1, len(corrected), sum(len(graph.words) for graph in corrected)))
    record.write_text(json.dumps(rounds), "utf-8")
    return rounds


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("pool", type=Path)
    options.add_argument("dev", type=Path)
    options.add_argument("--sentences", type=int, default=100, help="in each round")
    options.add_argument("--rounds", type=int, default=2)
    options.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    options.add_argument("--jobs", type=int, default=2)
    options.add_argument("--out", type=Path, default=Path("runs/active-learning"))
    chosen = options.parse_args()
    jobs = [(*trial, seed) for trial in TRIALS for seed in chosen.seeds]
    with ProcessPoolExecutor(chosen.jobs) as pool:
        results = dict(zip(jobs, pool.map(partial(simulate, chosen), jobs), strict=True))
    print("| Measure | Equal in | Round | Sentences | Words | Align-Smatch | Over random |\n" + "|---" * 7 + "|")
    for number in range(chosen.rounds):
        base = [results[*TRIALS[0], seed][number][0] for seed in chosen.seeds]
        for trial in TRIALS:
            scores, sentences, words = zip(*(results[*trial, seed][number] for seed in chosen.seeds), strict=True)
            cells = *trial, number + 1, round(mean(sentences)), round(mean(words)), f"{mean(scores):.1f}"
            print("|", *(f"{cell} |" for cell in (*cells, difference(scores, base))))


if __name__ == "__main__":
    main()
