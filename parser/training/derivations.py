"""Run the oracle over the training graphs."""

from collections.abc import Callable, Sequence
from pathlib import Path

from camr.corpus.errors import InputError
from camr.corpus.graph import Graph
from camr.parser.config import RuleSettings
from camr.parser.transitions.dictionary import read_dictionary
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import Derivation, derive


def derive_all(
    graphs: Sequence[Graph], settings: RuleSettings, on_error: Callable[[InputError], None]
) -> tuple[list[Derivation], Lexicon]:
    lexicon = Lexicon.learn(graphs, read_dictionary(Path(settings.dictionary)) if settings.dictionary else None)
    derivations = []
    for graph in graphs:
        try:
            derivations.append(Derivation(graph, [action for _, action in derive(graph, lexicon, settings.enabled)]))
        except InputError as error:
            on_error(error)
    return derivations, lexicon
