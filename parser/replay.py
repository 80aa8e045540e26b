"""Check the transition system against a corpus."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from camr.corpus.errors import InputError
from camr.corpus.graph import Graph
from camr.corpus.ids import short_id
from camr.eval import Scores, score
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import derive, rebuild


def score_replay(graphs: Sequence[Graph], on_error: Callable[[InputError], None]) -> Scores:
    """Score what the oracle's actions build against the graphs they came from. One it cannot build counts as empty."""
    lexicon = Lexicon.learn(graphs)
    rebuilt, gold = [], []
    for number, graph in enumerate(graphs, 1):
        # A corpus may repeat an id or have none, and scoring pairs by id.
        gold.append(replace(graph, id=f"{number}:{graph.id}"))
        try:
            rebuilt.append(replace(rebuild(graph, lexicon), id=gold[-1].id))
        except InputError as error:
            on_error(error)
    return score(rebuilt, gold, missing="empty")


def derivation_of(graphs: Sequence[Graph], name: str, path: Path) -> list[tuple[int, str, str]]:
    """Each step's number, action and state, for the sentence with this id, or failing that with this number."""
    found = [graph for graph in graphs if name in (graph.id, short_id(graph.id))]
    if not found and name.isdecimal() and 0 < int(name) <= len(graphs):
        found = [graphs[int(name) - 1]]
    if not found:
        raise InputError(f"there is no sentence '{name}'", f"Give an id, or a number up to {len(graphs)}.", path=path)
    steps = derive(found[0], Lexicon.learn(graphs))
    return [(number, str(action), str(state)) for number, (state, action) in enumerate(steps, 1)]
