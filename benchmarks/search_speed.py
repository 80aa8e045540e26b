"""All the work of parsing outside the encoder, on one core: against the release of format 1, and beam 4 against greedy.

    python benchmarks/search_speed.py --out runs/search

The release trains its `sample` recipe and this code its `quick`, at one width and on the same sentences. Their encoder
is a small random one as wide as BERT, whose time is taken off. Models are kept in --out. The sides take turns.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

import torch
from released import released_environment
from transformers import BertConfig, BertModel, BertTokenizer
from workload import raw_lines

from camr.corpus import read
from camr.corpus.sample import FIRST_EDITION, sample_files

# It runs under the release too, so it uses only public names.
TIMER = """
import sys, time, torch, transformers
from camr.parser import Parser

folder, path, beam = sys.argv[1:]
inside, forward = [], transformers.BertModel.forward

def timed(*arguments, **options):
    started = time.process_time()
    output = forward(*arguments, **options)
    inside.append(time.process_time() - started)
    return output

transformers.BertModel.forward = timed
parser, texts = Parser.load(folder, device="cpu", precision="fp32"), open(path, encoding="utf-8").read().splitlines()
list(parser.parse_many(texts[:200]))  # Enough to meet a number, whose library either side imports once.
inside.clear()
started = time.process_time()
for _ in parser.parse_many(texts, beam=int(beam), segmented=False):
    pass
print(1000 * (time.process_time() - started - sum(inside)) / len(texts))
"""


def save_encoder(folder: Path) -> None:
    chars = sorted({char for path in sample_files() for graph in read(path) for char in "".join(graph.words)})
    tokens = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *chars, *(f"##{char}" for char in chars if char.isascii())]
    BertTokenizer(vocab={token: n for n, token in enumerate(tokens)}, do_lower_case=False).save_pretrained(folder)
    torch.manual_seed(0)
    BertModel(BertConfig(vocab_size=len(tokens), num_hidden_layers=3, intermediate_size=16)).save_pretrained(folder)


def train(recipe: str, folder: Path, settings: list[str], environment: dict[str, str]) -> None:
    data: list[str | Path] = ["--train", FIRST_EDITION, "--dev", sample_files("dev")[0]]
    command: list[str | Path] = [
        Path(sys.executable).with_name("camr"),
        "train",
        recipe,
        *data,
        "--out",
        folder,
        "--resume",
    ]
    subprocess.run([*command, *(f"--set={each}" for each in settings)], env=environment, check=True, stdout=sys.stderr)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("--out", type=Path, default=Path("runs/search"))
    options.add_argument("--width", type=int, default=256)
    options.add_argument("--sentences", type=int, default=1600)
    options.add_argument("--rounds", type=int, default=2, help="the quickest round of each side counts")
    chosen = options.parse_args()
    out = chosen.out.absolute()
    if not (out / "encoder").exists():
        save_encoder(out / "encoder")
    (out / "input.txt").write_text(raw_lines(chosen.sentences), "utf-8")
    os.environ["OMP_NUM_THREADS"] = "1"
    then, now = released_environment(out), dict(os.environ)
    shared = [f"network.encoder={out / 'encoder'}", f"network.width={chosen.width}", "training.epochs=4"]
    train("sample", out / "plain", [*shared, "network.frozen_layers=3", "network.mixed_layers=3"], then)
    train("quick", out / "quick", [*shared, "network.depth=1", "network.layer_step=1"], now)
    sides = {
        "The release, its own model, greedy": (then, "plain", "1"),
        "This code, the same model, greedy": (now, "plain", "1"),
        "This code, quick, greedy": (now, "quick", "1"),
        "This code, quick, beam 4": (now, "quick", "4"),
    }
    rounds = [
        [
            float(subprocess.check_output([sys.executable, "-c", TIMER, model, "input.txt", beam], env=own, cwd=out))
            for own, model, beam in sides.values()
        ]
        for _ in range(chosen.rounds)
    ]
    released, same, greedy, beam = times = list(map(min, zip(*rounds, strict=True)))
    for name, milliseconds in zip(sides, times, strict=True):
        print(f"{name}: {milliseconds:.1f} ms a sentence")
    print(f"Speed against the release: {released / same:.2f} on its model, {released / greedy:.2f} with quick")
    print(f"Beam 4 takes {beam / greedy:.2f} times as long as greedy")


if __name__ == "__main__":
    main()
