"""What a run is scored by, and what it shows of its best epoch."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from camr.corpus.graph import Graph
from camr.eval import score
from camr.eval.report import write_report


class Objective:
    """Aligned AMR. Another task that trains the same network overrides this."""

    title = "Aligned Chinese AMR parser"
    command = "camr predict"
    # Each score's key and heading. The first chooses the best epoch.
    metrics: tuple[tuple[str, str], ...] = (("align_smatch", "Align-Smatch"), ("ca", "CA"), ("ra", "RA"), ("ic", "IC"))

    def measure(self, predicted: Sequence[Graph], gold: Sequence[Graph]) -> dict[str, float]:
        scores = score(*_numbered(predicted, gold))
        return {key: scores.metrics[key].f1 for key, _ in self.metrics}

    def report(self, predicted: Sequence[Graph], gold: Sequence[Graph], folder: Path, epoch: int) -> None:
        write_report(*_numbered(predicted, gold), folder / "report.html", f"Dev errors at epoch {epoch}")


def _numbered(predicted: Sequence[Graph], gold: Sequence[Graph]) -> tuple[list[Graph], list[Graph]]:
    """Files that were put together may repeat ids or lack them, and scoring pairs by id."""
    ids = [graph.id.removeprefix("export_amr.") for graph in gold]
    if not all(ids) or len(set(ids)) < len(ids):
        ids = [f"{number}:{name}" if name else str(number) for number, name in enumerate(ids, 1)]
    first, second = ([replace(g, id=name) for g, name in zip(side, ids, strict=True)] for side in (predicted, gold))
    return first, second
