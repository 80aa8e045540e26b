"""Exact match of logical forms."""

from collections.abc import Sequence

from camr.eval.counts import Counts
from camr.tasks.query.examples import Example
from camr.tasks.query.meanings import normal_form
from camr.tasks.query.words import bare_text


def score(predicted: Sequence[Example], gold: Sequence[Example]) -> Counts:
    """Precision counts over the questions that were parsed, and recall over all of them."""
    counts = Counts()
    for guess, truth in zip(predicted, gold, strict=False):
        if bare_text(guess.question) != bare_text(truth.question):
            raise guess.fault(
                f"the question '{guess.question}' is not the gold question '{truth.question}'",
                "Give the same questions in the same order; --ids selects from the gold file.",
            )
        if truth.form is None:
            raise truth.fault("the gold question has no logical form", "Add it, or give the predictions first.")
        right = guess.form is not None and normal_form(guess.form) == normal_form(truth.form)
        counts += Counts(int(right), int(guess.form is not None), 1)
    if len(predicted) != len(gold):
        raise max(predicted, gold, key=len)[counts.gold].fault(
            f"this question has no counterpart: {len(predicted)} are predicted and {len(gold)} are gold",
            "Give the same questions in both files; --ids selects from the gold file.",
        )
    return counts
