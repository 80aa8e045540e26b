"""Which predicted graph is scored against which gold graph."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal, get_args

from camr.corpus.errors import CamrError
from camr.corpus.graph import Graph
from camr.corpus.ids import short_id
from camr.corpus.text.strings import without_invisible

Missing = Literal["error", "empty"]
PairBy = Literal["id", "position"]

_LISTED = 20


class PairingError(CamrError):
    """Predicted and gold graphs that are not of the same sentences."""


def pair_graphs(
    predicted: Iterable[Graph],
    gold: Iterable[Graph],
    missing: Missing = "error",
    pair_by: PairBy = "id",
    same_words: bool = True,
) -> list[tuple[Graph, Graph]]:
    """(predicted, gold) in the gold order. With no ids on one side, they pair by position whatever `pair_by` says."""
    if pair_by not in get_args(PairBy):
        raise ValueError(f"pair_by must be id or position, not {pair_by!r}")
    predicted, gold = list(predicted), list(gold)
    if goes_by_id(predicted, gold, pair_by):
        pairs = _pair_by_id(predicted, gold, missing)
    elif len(predicted) == len(gold):
        pairs = list(zip(predicted, gold, strict=True))
    else:
        cause, other_way = (
            ("", "pair by id") if pair_by == "position" else ("without ids on both sides ", "give them ids")
        )
        raise PairingError(
            f"there are {len(predicted)} predicted graphs and {len(gold)} gold graphs, and {cause}"
            f"they pair by position. Give both sides the same sentences in the same order, or {other_way}."
        )
    if same_words:
        _check_words(pairs)
    return pairs


def goes_by_id(predicted: Sequence[Graph], gold: Sequence[Graph], pair_by: PairBy) -> bool:
    return pair_by == "id" and any(g.id for g in gold) and (not predicted or any(g.id for g in predicted))


def emptied(graph: Graph) -> Graph:
    """What stands for the prediction of this sentence when there is none."""
    return replace(graph, nodes=(), edges=(), top=0, confidence=None)


def _pair_by_id(predicted: list[Graph], gold: list[Graph], missing: Missing) -> list[tuple[Graph, Graph]]:
    faults = []
    for side, graphs in (("predicted", predicted), ("gold", gold)):
        if unnamed := [str(place) for place, graph in enumerate(graphs, 1) if not graph.id]:
            faults.append(f"{side} graphs with no id, by position: {listed(unnamed)}. Give every graph an id.")
        if repeated := [
            name for name, copies in Counter(short_id(g.id) for g in graphs).items() if name and copies > 1
        ]:
            faults.append(f"ids repeated in the {side} graphs: {listed(repeated)}. Keep one graph for each id.")
    predictions = {short_id(graph.id): graph for graph in predicted}
    wanted = {short_id(graph.id): graph for graph in gold}
    if extra := [name for name in predictions if name and name not in wanted]:
        faults.append(f"extra ids that the gold graphs lack: {listed(extra)}. Remove them, or check the gold file.")
    if missing == "error" and (absent := [name for name in wanted if name and name not in predictions]):
        faults.append(
            f"ids missing from the predicted graphs: {listed(absent)}. "
            "Parse those sentences, or score them as empty with --missing empty."
        )
    if faults and len(predicted) == len(gold):
        faults.append("If the files hold the same sentences in the same order, pass --pair-by position.")
    if faults:
        raise PairingError("\n  ".join(["the predicted and gold graphs do not pair up.", *faults]))
    return [(predictions.get(name) or emptied(graph), graph) for name, graph in wanted.items()]


def _check_words(pairs: list[tuple[Graph, Graph]]) -> None:
    differing = [
        (short_id(gold.id or predicted.id) or str(place), difference)
        for place, (predicted, gold) in enumerate(pairs, 1)
        if (difference := _first_difference(predicted.words, gold.words))
    ]
    if differing:
        name, difference = differing[0]
        raise PairingError(
            f"the predicted and gold graphs have different words in sentences {listed([n for n, _ in differing])}. "
            f"In {name}, {difference}. Anchors are word numbers, so parse the gold sentences as they are segmented, "
            "or score with --only smatch."
        )


def _first_difference(predicted: Sequence[str], gold: Sequence[str]) -> str:
    """Words that a file does not give, which are empty, differ from nothing."""
    if predicted == gold or not predicted or not gold:
        return ""
    for place, (ours, theirs) in enumerate(zip(predicted, gold, strict=False), 1):
        if ours and theirs and without_invisible(ours) != without_invisible(theirs):
            return f"word {place} is {ours!r} against gold {theirs!r}"
    return f"there are {len(predicted)} words against gold {len(gold)}" if len(predicted) != len(gold) else ""


def listed(names: list[str]) -> str:
    rest = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + rest
