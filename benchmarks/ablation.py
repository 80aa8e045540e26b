"""What a setting is worth: a recipe with it and without it, over three seeds, and the paired difference.

Each run takes one core, and is scored once, after its last epoch. Scores, models and a frozen encoder's layers are kept
in --out, so a run that two comparisons share is trained once, until the parser's code changes. The data is
the recipe's own unless it is given.

    python benchmarks/ablation.py network.outline
    python benchmarks/ablation.py --on network.width=384 --off network.width=256 --train train.txt --dev dev.txt
    python benchmarks/ablation.py network.outline network.subtrees --folds umr-zh/*.umr
"""

import argparse
import hashlib
import json
import random
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean, stdev

import torch

import camr.parser
from camr.configs.loading import key_of, load_config, override
from camr.corpus import CamrError, Graph, read
from camr.parser.config import Config
from camr.parser.kinds import make_learner, place_run
from camr.parser.model import Utterance
from camr.parser.training.ancestry import learnt_by, starting_model
from camr.parser.training.data.corpus import load_corpus
from camr.parser.training.data.derivations import derive_all
from camr.parser.training.first_stage import first_stage_graphs, with_first_stage
from camr.parser.training.objective import Objective
from camr.parser.training.settling import settle

Split = tuple[list[Graph], list[Graph]]  # To train on, and to score.


def remark(note: object) -> None:
    print(note, file=sys.stderr)


def folds(files: Sequence[Path], count: int) -> list[Split]:
    """Each file is a text, and is scored in one fold. A sentence counts only in the first text that has it."""
    seen: set[str] = set()
    texts = []
    for path in files:
        graphs = [graph for graph in read(path) if "".join(graph.words) not in seen]
        seen.update("".join(graph.words) for graph in graphs)
        texts += [graphs] if graphs else []
    if not 1 < count <= len(texts):
        raise CamrError(f"{len(texts)} texts do not make {count} folds. Give a seed for each fold, and two or more.")
    return [
        (
            [graph for number, text in enumerate(texts) if number % count != fold for graph in text],
            [graph for text in texts[fold::count] for graph in text],
        )
        for fold in range(count)
    ]


def own_split(config: Config, most: int | None) -> Split:
    corpus = load_corpus(config.data, Objective(), remark)
    train = corpus.marked_train()
    return random.Random(0).sample(train, most) if most and most < len(train) else train, corpus.dev


def run_key(config: Config, split: Split) -> str:
    parts = [[(graph.words, graph.nodes, graph.edges, graph.top) for graph in graphs] for graphs in split]
    settings = config.model_dump(exclude={"data": True, "training": {"layer_cache"}})
    code = [path.read_bytes() for path in sorted(Path(camr.parser.__file__).parent.rglob("*.py"))]
    return hashlib.sha256(ascii((settings, parts, code)).encode()).hexdigest()[:12]


def measure(config: Config, split: Split, chosen: set[str], folder: Path) -> list[float]:
    record, (train, gold) = folder / "scores.json", split
    if not record.exists():
        torch.set_num_threads(1)
        config = with_first_stage(config, train, gold, chosen)
        start, train = starting_model(config), train + first_stage_graphs(config, train, gold)
        config, learnt = settle(config, set(), start), learnt_by(start, Objective()).extended(g.words for g in train)
        learner = make_learner(config, *derive_all(train, config.rules, remark), place_run(config), remark)
        learner.precompute()
        for epoch in range(1, config.training.epochs + 1):
            learner.train_epoch(epoch, lambda _: None)
        scores = Objective().measure(learner.parse([Utterance(graph.words, id=graph.id) for graph in gold]), gold)
        folder.mkdir(exist_ok=True)
        learner.save_model(folder, {"calibration": None, "learnt": learnt.to_json()})
        record.write_text(json.dumps(scores), "utf-8")
    return [100 * value for value in json.loads(record.read_text("utf-8")).values()]


def difference(on: Sequence[float], off: Sequence[float]) -> str:
    """The mean over the seeds, and its standard error."""
    gains = [ours - theirs for ours, theirs in zip(on, off, strict=True)]
    return f"{mean(gains):+.1f}" + (f" ± {stdev(gains) / len(gains) ** 0.5:.1f}" if len(gains) > 1 else "")


def compare(chosen: argparse.Namespace) -> None:
    shared = [override("training.layer_cache", chosen.out / "layers.sqlite"), *chosen.set]
    shared += [override(f"data.{key}", getattr(chosen, key)) for key in ("train", "dev", "dir") if getattr(chosen, key)]
    configs = {
        (side, seed): load_config(chosen.recipe, Config, [*shared, *own, f"training.seed={seed}"])
        for side, value, given in (("on", "true", chosen.on), ("off", "false", chosen.off))
        for own in [[*(f"{key}={value}" for key in chosen.switches), *given]]
        for seed in chosen.seeds
    }
    if configs["on", chosen.seeds[0]] == configs["off", chosen.seeds[0]]:
        raise CamrError("The two sides are the same. Name a setting that is true or false, or pass --on or --off.")
    if chosen.folds and any(config.data != configs["on", chosen.seeds[0]].data for config in configs.values()):
        raise CamrError("With --folds both sides have the same data. Leave out the settings of data.")
    by_seed = dict(zip(chosen.seeds, folds(chosen.folds, len(chosen.seeds)), strict=True)) if chosen.folds else {}
    keys = set(map(key_of, (*chosen.switches, *chosen.on, *chosen.off, *chosen.set)))
    chosen.out.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(chosen.jobs) as pool:
        jobs = {}
        for (side, seed), config in configs.items():
            split = by_seed.get(seed) or own_split(config, chosen.sentences)
            folder = chosen.out / run_key(config, split)
            jobs[side, seed] = folder, pool.submit(measure, config, split, keys, folder)
        scores = {key: job.result() for key, (_, job) in jobs.items()}
    print("| Run | " + " | ".join(heading for _, heading in Objective.metrics) + " | Model |\n" + "|---" * 6 + "|")
    for (side, seed), row in scores.items():
        print(f"| {side}, seed {seed} |", *(f"{value:.1f} |" for value in row), f"{jobs[side, seed][0]} |")
    on, off = (list(zip(*(scores[side, seed] for seed in chosen.seeds), strict=True)) for side in ("on", "off"))
    for side, columns in (("on", on), ("off", off)):
        print(f"| {side}, mean |", *(f"{mean(column):.1f} |" for column in columns), "|")
    print("| difference |", *(f"{cell} |" for cell in map(difference, on, off)), "|")


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument(
        "switches", nargs="*", metavar="KEY", help="settings that are true on one side, false on the other"
    )
    for name, side in (("--on", "one side"), ("--off", "the other"), ("--set", "both")):
        options.add_argument(name, nargs="+", action="extend", default=[], metavar="KEY=VALUE", help=f"for {side}")
    options.add_argument("--recipe", default="quick")
    options.add_argument("--train", nargs="+", type=Path)
    options.add_argument("--dev", nargs="+", type=Path)
    options.add_argument("--data-dir", dest="dir", type=Path)
    size = options.add_mutually_exclusive_group()
    size.add_argument("--sentences", type=int, help="train on this many, the same ones in every run")
    size.add_argument("--folds", nargs="+", type=Path, help="texts to cross-validate over, a fold for each seed")
    options.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    options.add_argument("--jobs", type=int, default=2)
    options.add_argument("--out", type=Path, default=Path("runs/ablation"))
    try:
        compare(options.parse_args())
    except CamrError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
