"""Time and memory to read and prepare a corpus the size of CAMR 2.0, beyond those of loading the encoder.

CAMR_DATA=path/to/data python benchmarks/preparation.py
"""

import argparse
import multiprocessing
import os
import random
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import psutil
from joining import join

from camr.corpus import Graph, read, write
from camr.parser.config import Config, DataSettings
from camr.parser.network.encoder.pretrained import fetch_encoder
from camr.parser.network.training.preparation import prepare
from camr.parser.training.data.corpus import load_corpus
from camr.parser.training.data.derivations import derive_all
from camr.parser.training.objective import Objective

WORDS = 23


def joined_graphs(count: int) -> list[Graph]:
    folder = Path(os.environ["CAMR_DATA"], "little-prince")
    pool, generator = read(folder / "blj_train.txt") + read(folder / "blj_dev.txt"), random.Random(0)
    graphs, words = [], 0
    for number in range(1, count + 1):
        graphs.append(join(generator.sample(pool, 2 if words < WORDS * number else 1), str(number)))
        words += len(graphs[-1].words)
    return graphs


def write_corpus(path: Path, count: int) -> None:
    write(joined_graphs(count), path)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--sentences", type=int, default=17000)
    config = Config()
    with tempfile.TemporaryDirectory() as scratch:
        # Another process makes the file, so that its graphs leave no free memory here for ours to reuse.
        path = Path(scratch, "corpus.txt")
        maker = multiprocessing.Process(target=write_corpus, args=(path, options.parse_args().sentences))
        maker.start()
        maker.join()
        encoder = fetch_encoder(config.network.encoder)
        before, started = psutil.Process().memory_info().rss, time.perf_counter()
        corpus = load_corpus(DataSettings(train=(str(path),)), Objective(), print)
        derivations, lexicon = derive_all(corpus.train + corpus.dev, config.rules, print)
        with patch("camr.parser.network.training.preparation.fetch_encoder", return_value=encoder):
            _, examples, _ = prepare(config, derivations, lexicon, print)
    grown = (psutil.Process().memory_info().rss - before) / 2**30
    print(f"{len(examples):,} sentences: {time.perf_counter() - started:.1f} s, {grown:.2f} GB beyond the encoder")


if __name__ == "__main__":
    main()
