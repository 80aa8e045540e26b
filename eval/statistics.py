"""How far a score would move on another sample of sentences, and whether two systems truly differ."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from camr.corpus.ids import short_id
from camr.eval.pairs import PairingError
from camr.eval.results import Scores

if TYPE_CHECKING:
    import numpy as np

RESAMPLES = 10_000
_CELLS_AT_ONCE = 1 << 20


class Interval(NamedTuple):
    low: float
    high: float


class PairedTest(NamedTuple):
    """`difference` is the first system's F1 less the second's, and `interval` its paired bootstrap interval."""

    difference: float
    interval: Interval
    p_value: float


def bootstrap_interval(
    scores: Scores, metric: str = "align_smatch", *, level: float = 0.95, resamples: int = RESAMPLES, seed: int = 0
) -> Interval:
    """The percentile interval of corpus F1, over sentences drawn with replacement."""
    counts = _counts(scores, metric)
    return _percentiles([_f1(draws @ counts) for draws in _draws(len(counts), resamples, seed)], level)


def paired_test(
    first: Scores,
    second: Scores,
    metric: str = "align_smatch",
    *,
    level: float = 0.95,
    resamples: int = RESAMPLES,
    seed: int = 0,
) -> PairedTest:
    """A two-sided approximate randomisation test of two systems scored against the same gold graphs."""
    import numpy as np

    if [short_id(s.id) for s in first.sentences] != [short_id(s.id) for s in second.sentences]:
        raise PairingError("the two systems were scored on different sentences. Score both against one gold file.")
    ours, theirs = _counts(first, metric), _counts(second, metric)
    difference = float(_f1(ours.sum(0)) - _f1(theirs.sum(0)))
    resampled = [_f1(draws @ ours) - _f1(draws @ theirs) for draws in _draws(len(ours), resamples, seed)]

    generator, as_large = np.random.default_rng(seed), 0
    for batch in _batches(len(ours), resamples):
        exchanged = generator.integers(2, size=(batch, len(ours))) @ (theirs - ours)
        by_chance = _f1(ours.sum(0) + exchanged) - _f1(theirs.sum(0) - exchanged)
        as_large += int((abs(by_chance) >= abs(difference) - 1e-12).sum())
    return PairedTest(difference, _percentiles(resampled, level), (as_large + 1) / (resamples + 1))


def _counts(scores: Scores, metric: str) -> "np.ndarray":
    """(sentences, 2): matched, and predicted plus gold, as means over the runs."""
    import numpy as np

    if metric not in scores.metrics:
        raise ValueError(f"metric must be one of {', '.join(scores.metrics)}, not {metric!r}")
    if not scores.sentences:
        raise ValueError("there are no sentences to resample")
    each = [sentence.metrics[metric] for sentence in scores.sentences]
    return np.array([(counts.matched, counts.predicted + counts.gold) for counts in each]) / scores.runs


def _f1(sums: "np.ndarray") -> "np.ndarray":
    return 2 * sums[..., 0] / sums[..., 1].clip(min=1)


def _batches(sentences: int, resamples: int) -> list[int]:
    if resamples < 1:
        raise ValueError(f"resamples must be 1 or more, not {resamples}")
    size = max(1, _CELLS_AT_ONCE // sentences)
    return [min(size, resamples - done) for done in range(0, resamples, size)]


def _draws(sentences: int, resamples: int, seed: int) -> Iterator["np.ndarray"]:
    """(batch, sentences): how often each resample holds each sentence."""
    import numpy as np

    generator = np.random.default_rng(seed)
    for batch in _batches(sentences, resamples):
        drawn = generator.integers(sentences, size=(batch, sentences)) + sentences * np.arange(batch)[:, None]
        yield np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape)


def _percentiles(batches: list["np.ndarray"], level: float) -> Interval:
    import numpy as np

    if not 0 < level < 1:
        raise ValueError(f"level must be between 0 and 1, not {level}")
    return Interval(*np.quantile(np.concatenate(batches), [(1 - level) / 2, (1 + level) / 2]).tolist())
