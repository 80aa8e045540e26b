"""Which predicted graph is scored against which gold graph."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Literal, get_args

from camr.corpus.errors import CamrError
from camr.corpus.graph import Graph
from camr.corpus.ids import short_id
from camr.corpus.resplitting import Resplit
from camr.corpus.text.strings import shortened, without_invisible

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
    by_characters: bool = False,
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
    if by_characters:
        _check_texts(pairs)
    elif same_words:
        _check_words(pairs)
    return pairs


def goes_by_id(predicted: Sequence[Graph], gold: Sequence[Graph], pair_by: PairBy) -> bool:
    return pair_by == "id" and any(g.id for g in gold) and (not predicted or any(g.id for g in predicted))


def emptied(graph: Graph) -> Graph:
    """What stands for the prediction of this sentence when there is none."""
    return replace(graph, nodes=(), edges=(), top=0, confidence=None)


def in_all(systems: Sequence[list[tuple[Graph, Graph]]]) -> list[list[tuple[Graph, Graph]]]:
    """Each system's pairs, for the gold sentences that all of them have."""
    shared = set.intersection(*({gold.id for _, gold in pairs} for pairs in systems))
    if not shared:
        raise PairingError("no id is in every file. Check that they hold the same sentences.")
    return [[pair for pair in pairs if pair[1].id in shared] for pairs in systems]


def on_gold_words(predicted: Graph, gold: Graph) -> tuple[Graph, Graph]:
    """The pair with anchors that are equal where their characters are."""
    if not _first_difference(predicted.words, gold.words):
        return predicted, gold
    return Resplit(predicted, gold.words).graph(), Resplit(gold, gold.words).graph()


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
        faults.append(
            f"extra ids that the gold graphs lack: {listed(extra)}. Remove them, check the gold file, or pass --common."
        )
    if missing == "error" and (absent := [name for name in wanted if name and name not in predictions]):
        faults.append(
            f"ids missing from the predicted graphs: {listed(absent)}. "
            "Parse those sentences, score them as empty with --missing empty, or leave them out with --common."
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
            "or compare characters with --by-characters, or score with --only smatch."
        )


def _check_texts(pairs: list[tuple[Graph, Graph]]) -> None:
    named = [(short_id(pair[1].id or pair[0].id) or str(place), pair) for place, pair in enumerate(pairs, 1)]
    if unknown := [name for name, pair in named if not all(graph.words and all(graph.words) for graph in pair)]:
        remedy = "Pass them as --sentences, or leave out --by-characters."
        raise PairingError(f"the words of sentences {listed(unknown)} are not known. {remedy}")
    texts = [(name, *(without_invisible("".join(graph.words)) for graph in pair)) for name, pair in named]
    if differing := [name for name, ours, theirs in texts if ours != theirs]:
        first = next(both for _, *both in texts if both[0] != both[1])
        same = next(at for at, (a, b) in enumerate(zip_longest(*first)) if a != b)
        ours, theirs = (shortened(text[same:], 10) for text in first)
        raise PairingError(
            f"the predicted and gold graphs have different text in sentences {listed(differing)}. In {differing[0]}, "
            f"character {same + 1} begins {ours} against gold {theirs}. Only the spaces may differ, so make them agree."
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
