"""Learn a lexicon, then weights that make the gold logical forms probable, whatever their derivations."""

import warnings
from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array

from camr.corpus.errors import InputWarning, TrainingError
from camr.tasks.query.alignment import Pair
from camr.tasks.query.chart import Grammar, best_derivation
from camr.tasks.query.examples import Example
from camr.tasks.query.features import Features, Values
from camr.tasks.query.inside_outside import Batch, Floats
from camr.tasks.query.lexicon import Lexicon, acquire_lexicon
from camr.tasks.query.meanings import linearise, normal_form, spell
from camr.tasks.query.model import UNKNOWN, QueryParser, Weights, in_sorted_order
from camr.tasks.query.rules import is_word
from camr.tasks.query.settings import Config, Training
from camr.tasks.query.words import MAX_WORDS, split_words

_LONGEST_PHRASE = 3  # Words. A question so short is no more than the phrases that other rules hold.
_LAST_RESORT = -1e6


def train(
    examples: Sequence[Example],
    names: Sequence[Example] = (),
    config: Config | None = None,
    report: Callable[[str], object] = lambda message: None,
) -> QueryParser:
    """Train a parser. `names` pairs words with the names they stand for, so that names in no example still parse."""
    config = config or Config()
    pairs = _pairs(examples)
    lexicon = acquire_lexicon(pairs, _names(names, pairs), config)
    rules = list(lexicon.rules)
    report(f"Extracted {len(rules)} rules from {len(pairs)} questions and {len(names)} names.")
    skip_any = config.rules.skip == "any"
    grammar = Grammar(rules, lambda word: skip_any or word in lexicon.unlinked)
    forests = [grammar.parse(pair.words) for pair in pairs]
    gold = [grammar.restrict(forest, pair.meaning) for forest, pair in zip(forests, pairs, strict=True)]
    weights = _fit(lexicon, Batch([*forests, *gold]), len(pairs), config.training)

    # A model gets shared, and a rule that is a whole question would give that away. Other derivations stand in.
    questions = {"".join(pair.words) for pair in pairs if len(pair.words) > _LONGEST_PHRASE}
    quoting = {n for n, rule in enumerate(rules) if "".join(filter(is_word, rule.pattern)) in questions}
    avoiding = Weights(
        [_LAST_RESORT if n in quoting else weight for n, weight in enumerate(weights.rules)], weights.skips
    )
    best = [edge for forest in gold for (edge,) in best_derivation(forest, avoiding.of)]
    used, skipped = {edge.rule for edge in best}, {word for edge in best for word in edge.skipped}
    kept = [n for n, rule in enumerate(rules) if not config.rules.prune or n in used or rule in lexicon.names]
    kept = [n for n in kept if n not in quoting]
    skips = {word: weight for word, weight in weights.skips.items() if skip_any or word in skipped or word == UNKNOWN}
    report(f"Fitted the weights, and kept {len(kept)} rules.")
    tables = in_sorted_order([rules[n] for n in kept], Weights([weights.rules[n] for n in kept], skips))
    return QueryParser(*tables, lexicon.words, config)


def _pairs(examples: Sequence[Example]) -> list[Pair]:
    pairs = []
    for example in examples:
        words = split_words(example.question)
        if example.form is None:
            raise example.fault("the question has no logical form", "Add it after a tab, or on an mrl: line.")
        if not 0 < len(words) <= MAX_WORDS:
            raise example.fault(f"the question has {len(words)} words", f"Give it between 1 and {MAX_WORDS}.")
        if bool(example.productions) != bool(examples[0].productions):
            raise example.fault("only some questions list productions", "List them for every question, or for none.")
        form = normal_form(example.form)
        meaning = example.productions or linearise(form)
        if spell(meaning) == form:
            pairs.append(Pair(words, meaning))
        else:
            _warn(example, f"the productions spell {spell(meaning)}, not {form}", "Left out.")
    if not pairs:
        raise TrainingError("There is no question to train on. Give questions with their logical forms.")
    if all(len(pair.words) == 1 for pair in pairs):
        raise examples[0].fault("the questions are not split into words", "Put spaces between the words.")
    return pairs


def _names(names: Sequence[Example], pairs: Sequence[Pair]) -> list[Pair]:
    wanted = {kind for pair in pairs for production in pair.meaning for kind in production.arguments}
    entries, unwanted = [], []
    for name in names:
        meaning = name.productions or (linearise(normal_form(name.form)) if name.form else ())
        leaves = tuple(production for production in meaning if not production.arguments)
        words = split_words(name.question)
        if len(leaves) != 1 or not words:
            raise name.fault(
                "the entry does not give one name", "Write its words, a tab and a term like stateid('utah')."
            )
        entries.append(Pair(words, leaves))
        if leaves[0].left not in wanted:
            unwanted.append(name)
    if unwanted:
        problem = f"no training question takes a name of this kind ({len(unwanted)} of the names are such)"
        remedy = "Write names in the format of the questions, and with their functions."
        _warn(unwanted[0], problem, remedy)
    return entries


def _warn(example: Example, problem: str, remedy: str) -> None:
    warnings.warn(InputWarning(problem, remedy, path=example.path, line=example.line), stacklevel=1)


def _fit(lexicon: Lexicon, batch: Batch, size: int, settings: Training) -> Weights:
    """Maximise the gold forms' log probability under a Gaussian prior. The batch holds full forests, then gold ones."""
    signs = np.repeat([1.0, -1.0], size)
    features = Features(lexicon, settings.features == "shared")
    words = [*lexicon.words, UNKNOWN]
    # A derivation's score is a sum over its parts, which are rules and skipped words.
    parts = _matrix([*map(features.of_rule, lexicon.rules), *map(features.of_skipping, words)], {})
    numbers: dict[Hashable, int] = {part: number for number, part in enumerate([*range(len(lexicon.rules)), *words])}
    uses = _matrix((((part, 1) for part in (rule, *skipped)) for rule, skipped in batch.uses), numbers)

    def loss(weights: Floats) -> tuple[float, Floats]:
        partitions, shares = batch.inside(uses @ (parts @ weights))
        gradient = parts.T @ (uses.T @ batch.expected_uses(shares, signs))
        return partitions @ signs + weights @ weights / (2 * settings.variance), gradient + weights / settings.variance

    options = {"maxiter": settings.iterations}
    scores = (parts @ minimize(loss, np.zeros(parts.shape[1]), jac=True, method="L-BFGS-B", options=options).x).tolist()
    return Weights(scores[: -len(words)], dict(zip(words, scores[-len(words) :], strict=True)))


def _matrix(rows: Iterable[Values], columns: dict[Hashable, int]) -> csr_array:
    """A sparse matrix with a column for each key; a key that `columns` lacks gets the next one."""
    values, indices, starts = [], [], [0]
    for row in rows:
        for key, value in row:
            indices.append(columns.setdefault(key, len(columns)))
            values.append(value)
        starts.append(len(values))
    return csr_array((np.array(values, dtype=float), indices, starts), shape=(len(starts) - 1, len(columns)))
