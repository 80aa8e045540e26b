"""Fit a model's confidence again, on graphs that are more like its users' text than its dev set was.

python benchmarks/fit_confidence.py runs/zh-base blj_dev.txt
"""

import argparse
from dataclasses import asdict
from pathlib import Path

from camr.corpus import read
from camr.parser.calibration import Calibration
from camr.parser.kinds import load_model, read_models
from camr.parser.model import Utterance
from camr.parser.store.folder import amend_manifest
from camr.parser.training.objective import Objective


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("model", type=Path)
    options.add_argument("gold")
    chosen = options.parse_args()
    models, gold = read_models([chosen.model]), read(chosen.gold)
    parsed = load_model(models, "auto", "auto").parse([Utterance(graph.words) for graph in gold])
    calibration = asdict(Calibration.fit(parsed, Objective().judge(parsed, gold)))
    amend_manifest(chosen.model, models[0].manifest["kind"], {"calibration": calibration})
    print(calibration)


if __name__ == "__main__":
    main()
