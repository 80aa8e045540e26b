"""Run the oracle over the training graphs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from camr.corpus.errors import InputError
from camr.corpus.graph import Graph
from camr.parser.config import RuleSettings
from camr.parser.transitions.dictionary import read_dictionary
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import Derivation, derive
from camr.parser.transitions.word_forms import read_word_forms


def derive_all(
    graphs: Sequence[Graph], settings: RuleSettings, on_error: Callable[[InputError], None]
) -> tuple[list[Derivation], Lexicon]:
    lexicon = Lexicon.learn(graphs, read_dictionary(Path(settings.dictionary)) if settings.dictionary else None)
    if settings.word_forms:
        lemmas, verbs, nouns = read_word_forms(Path(settings.word_forms).expanduser())
        lexicon = replace(lexicon, nouns={**lexicon.nouns, **nouns}, lemmas=lemmas, verbs=verbs)
    derivations = []
    for graph in graphs:
        try:
            derivations.append(Derivation(graph, [action for _, action in derive(graph, lexicon, settings.enabled)]))
        except InputError as error:
            on_error(error)
    return derivations, lexicon
