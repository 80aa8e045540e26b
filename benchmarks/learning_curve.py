"""What the sample teaches: models trained on more and more of it.

Each is `quick` in float32, trained on one core. Its epoch is chosen on the sample's dev part, and it is scored there
and on any other files. Scores are kept in --out, and a finished row is not trained again.

Example: python benchmarks/learning_curve.py --out runs/curve little-prince/blj_test.txt
"""

import argparse
import json
import random
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import groupby, product
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import torch

from camr.configs.loading import override
from camr.corpus import Graph, read, write
from camr.corpus.sample import sample_files
from camr.eval import score
from camr.parser import Parser, train

SETTINGS = ["optimizer.precision=fp32", "optimizer.device=cpu"]
SHARES = {"eighth": 1 / 8, "quarter": 1 / 4, "half": 1 / 2, "all": 1}


def training_graphs(row: str, seed: int) -> list[Graph]:
    """A share is of whole runs of text, and holds every smaller share of the same seed."""
    graphs = [graph for path in sample_files("train") for graph in read(path)]
    runs = [list(run) for _, run in groupby(graphs, lambda graph: dict(graph.metadata).get("run", graph.id))]
    random.Random(seed).shuffle(runs)
    return [graph for run in runs[: round(SHARES[row] * len(runs))] for graph in run]


def train_and_parse(
    graphs: list[Graph], seed: int, epochs: int, sets: Sequence[Sequence[Graph]], out: Path
) -> list[list[Graph]]:
    torch.set_num_threads(1)
    with TemporaryDirectory() as folder:
        write(graphs, corpus := Path(folder, "train.txt"))
        settings = [*SETTINGS, f"training.seed={seed}", f"training.epochs={epochs}"]
        settings.append(override("training.layer_cache", out / "layers.sqlite"))
        model = train("quick", train=corpus, dev=sample_files("dev"), out=Path(folder, "model"), overrides=settings)
        parser = Parser.load(model, device="cpu", precision="fp32")
        return [list(parser.parse_many((graph.words for graph in gold), beam=1)) for gold in sets]


def measure(row: str, seed: int, epochs: int, files: list[Path], out: Path) -> dict[str, list[float]]:
    record = out / f"{row}-{seed}-{epochs}.json"
    figures = json.loads(record.read_text("utf-8")) if record.exists() else {}
    if not all(str(path) in figures for path in files):
        graphs, sets = training_graphs(row, seed), [read(path) for path in files]
        figures["size"] = [len(graphs), sum(len(graph.words) for graph in graphs)]
        for path, parsed, gold in zip(files, train_and_parse(graphs, seed, epochs, sets, out), sets, strict=True):
            figures[str(path)] = [100 * counts.f1 for counts in score(parsed, gold).metrics.values()]
        record.write_text(json.dumps(figures), "utf-8")
    return figures


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("files", nargs="*", type=Path, help="more gold files to score")
    options.add_argument("--out", type=Path, required=True)
    options.add_argument("--rows", nargs="+", choices=SHARES, default=list(SHARES))
    options.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    options.add_argument("--epochs", type=int, default=10)
    options.add_argument("--jobs", type=int, default=2)
    chosen = options.parse_args()
    chosen.out.mkdir(parents=True, exist_ok=True)
    files = [*sample_files("dev"), *chosen.files]
    with ProcessPoolExecutor(chosen.jobs) as pool:
        jobs = {
            job: pool.submit(measure, *job, chosen.epochs, files, chosen.out)
            for job in product(chosen.rows, chosen.seeds)
        }
        print(
            "| Trained on | Sentences | Words | Scored on | Align-Smatch (range) | CA | RA | IC |\n" + "|---" * 8 + "|"
        )
        for row, path in product(chosen.rows, files):
            results = [jobs[row, seed].result() for seed in chosen.seeds]
            sizes = (f"{mean(column):,.0f}" for column in zip(*(each["size"] for each in results), strict=True))
            first, *others = zip(*(each[str(path)] for each in results), strict=True)
            spread = f"{mean(first):.1f} ({min(first):.1f}–{max(first):.1f})"
            print(
                "|", " | ".join((row, *sizes, path.name, spread, *(f"{mean(c):.1f}" for c in others))), "|", flush=True
            )


if __name__ == "__main__":
    main()
