"""A trained parser: its lexicon and weights, decoding, saving and loading."""

import math
import warnings
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pydantic import FiniteFloat, TypeAdapter

from camr.corpus.errors import InputWarning
from camr.parser.store.folder import read_manifest, reading_model, write_manifest
from camr.parser.store.lock import claiming
from camr.tasks.query.chart import Grammar, Words, best_derivation
from camr.tasks.query.examples import Example, PathLike
from camr.tasks.query.inside_outside import Batch
from camr.tasks.query.meanings import spell
from camr.tasks.query.negation import Negation, find_negations
from camr.tasks.query.rules import Rule, check_rule
from camr.tasks.query.settings import Config
from camr.tasks.query.words import MAX_WORDS, known_words

KIND = "query"
UNKNOWN = "<unknown word>"


@dataclass(frozen=True, slots=True)
class Parse:
    """A logical form, its share of the probability of the question's derivations, and the words that it ignores."""

    form: str
    probability: float
    skipped: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Weights:
    """The summed feature weights of each rule, and of each word that a gap may skip."""

    rules: list[FiniteFloat]
    skips: dict[str, FiniteFloat]

    def of(self, rule: int, skipped: Words) -> float:
        return self.rules[rule] + sum(self.skips.get(word, self.skips[UNKNOWN]) for word in skipped)


def in_sorted_order(rules: Sequence[Rule], weights: Weights) -> tuple[list[Rule], Weights]:
    """In the order in which training met them, rules and words would spell out its questions."""
    order = sorted(range(len(rules)), key=lambda number: repr(rules[number]))
    return [rules[n] for n in order], Weights([weights.rules[n] for n in order], dict(sorted(weights.skips.items())))


class QueryParser:
    """Made by `train` or by `QueryParser.load`."""

    def __init__(self, rules: Sequence[Rule], weights: Weights, vocabulary: Collection[str], config: Config) -> None:
        self._config = config
        self._quotes_data = False  # Whether its features can spell out a training question.
        self._weights = weights
        self._vocabulary = frozenset(vocabulary)
        self._grammar = Grammar(rules, self._may_skip)

    def parse(self, question: str) -> Parse | None:
        """The form of the best derivation, or None if no derivation covers the question.

        It is None too if the form ignores a negation. An `InputWarning` then names the word.
        """
        return self._answer(Example(question))

    def predict(self, examples: Iterable[Example], min_probability: float | None = None) -> list[Example]:
        """Each question with its predicted form, or with none if it is unparsed or less probable than the minimum."""
        least = self._config.decoding.min_probability if min_probability is None else min_probability
        predicted = []
        for example in examples:
            parse = self._answer(example)
            form = parse.form if parse and parse.probability >= least else None
            predicted.append(replace(example, form=form, productions=()))
        return predicted

    def save(self, folder: PathLike) -> None:
        """Write the model into a new or empty folder."""
        with claiming(folder) as path:
            self.write_into(path)

    def write_into(self, folder: Path) -> None:
        """For a caller that holds the folder."""
        files = {key: path and Path(path).name for key, path in self._config.data}
        rules, weights = in_sorted_order(self._grammar.rules, self._weights)
        content = {
            "config": self._config.model_dump() | {"data": files},
            "vocabulary": sorted(self._vocabulary),
            "rules": rules,
            "weights": {"rules": weights.rules, "skips": weights.skips},
            "quotes_data": self._quotes_data,
        }
        write_manifest(folder, KIND, content)

    @classmethod
    def load(cls, folder: PathLike) -> "QueryParser":
        manifest = read_manifest(Path(folder), [KIND])
        with reading_model(Path(folder)):
            rules = TypeAdapter(list[Rule]).validate_python(manifest["rules"])
            weights = TypeAdapter(Weights).validate_python(manifest["weights"])
            if len(weights.rules) != len(rules) or UNKNOWN not in weights.skips:
                raise ValueError("the weights do not match the rules")
            for rule in rules:
                check_rule(rule)
            parser = cls(rules, weights, manifest["vocabulary"], Config.model_validate(manifest["config"]))
            parser._quotes_data = manifest["quotes_data"]
        return parser

    def _answer(self, example: Example) -> Parse | None:
        words = known_words(example.question, self._vocabulary)
        if len(words) > MAX_WORDS:
            return None
        parse = self._best_parse(words)
        for negation in find_negations(words):
            if self._ignores(negation, parse):
                named = " … ".join(negation.words)
                problem = f"'{example.question}' is unparsed, because the model cannot use its negation '{named}'"
                remedy = "Reword it, or train on questions with that word. If it is a name, add it to --names."
                warnings.warn(InputWarning(problem, remedy, path=example.path, line=example.line), stacklevel=1)
                return None
        return parse

    def _ignores(self, negation: Negation, parse: Parse | None) -> bool:
        if parse is None:
            return self._vocabulary.isdisjoint(negation.words)
        if set(negation.words) <= set(parse.skipped):
            return True
        # A rule from a faulty alignment can hold the word and give it no meaning.
        affirmed = map(self._best_parse, set(negation.affirmatives))
        return any(other and other.form == parse.form for other in affirmed)

    def _best_parse(self, words: Words) -> Parse | None:
        forest = self._grammar.parse(words)
        if not forest:
            return None
        derivation = best_derivation(forest, self._weights.of)
        meaning = self._grammar.meaning(derivation)
        batch = Batch([forest, self._grammar.restrict(forest, meaning)])
        (every, agreeing), _ = batch.inside(np.array([self._weights.of(*use) for use in batch.uses]))
        skipped = sorted((word for (edge,) in derivation for word in edge.skipped), key=words.index)
        return Parse(spell(meaning), min(1.0, math.exp(agreeing - every)), tuple(skipped))

    def _may_skip(self, word: str) -> bool:
        return word in self._weights.skips if word in self._vocabulary else self._config.decoding.skip_unknown_words
