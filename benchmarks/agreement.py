"""How far the model that labelled the sample agrees with itself: a blind second labelling, scored against the sample.

Example: python benchmarks/agreement.py
"""

from pathlib import Path

from camr.corpus import read
from camr.corpus.sample import sample_files
from camr.eval import bootstrap_interval, score


def main() -> None:
    files = [path for part in ("train", "dev", "test") for path in sample_files(part)]
    sample = {graph.id: graph for path in files for graph in read(path)}
    second = read(Path(__file__).with_name("second_labelling.txt"))
    scores = score(second, [sample[graph.id] for graph in second])
    for name, counts in scores.metrics.items():
        interval = bootstrap_interval(scores, name)
        print(f"{name} {100 * counts.f1:.1f} ({100 * interval.low:.1f}–{100 * interval.high:.1f})")


if __name__ == "__main__":
    main()
