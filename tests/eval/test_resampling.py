import random

import numpy as np
import pytest
from scipy import stats

from camr.eval import Counts, PairingError, SentenceScores, bootstrap_interval, paired_test
from camr.eval.results import add_up


def system(matched, sizes):
    counts = (Counts(number, size, size) for number, size in zip(matched, sizes, strict=True))
    return add_up([SentenceScores({"align_smatch": c}, {}, str(n), 5) for n, c in enumerate(counts)], ["align_smatch"])


@pytest.fixture
def sample():
    generator = random.Random(0)
    sizes = [generator.randint(5, 60) for _ in range(80)]
    first, second = ([generator.randint(size // 2, size) for size in sizes] for _ in range(2))
    return np.array(first), np.array(second), np.array(sizes)


def scipy_interval(matched, sizes, level):
    def f1(matched, sizes, axis):
        return matched.sum(axis) / sizes.sum(axis)

    return stats.bootstrap(
        (matched, sizes), f1, paired=True, method="percentile", confidence_level=level, random_state=0
    )


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_the_intervals_agree_with_scipy(sample, level):
    first, second, sizes = sample
    alone = bootstrap_interval(system(first, sizes), level=level)
    paired = paired_test(system(first, sizes), system(second, sizes), level=level).interval
    assert alone == pytest.approx(scipy_interval(first, sizes, level).confidence_interval, abs=0.004)
    assert paired == pytest.approx(scipy_interval(first - second, sizes, level).confidence_interval, abs=0.006)


def test_the_seed_fixes_the_interval(sample):
    scores = system(sample[0], sample[2])
    assert bootstrap_interval(scores) == bootstrap_interval(scores) != bootstrap_interval(scores, seed=1)


def test_five_wins_in_five_are_two_of_thirty_two_exchanges():
    better, worse = system([9] * 5, [10] * 5), system([7] * 5, [10] * 5)
    result = paired_test(better, worse)
    assert result.difference == pytest.approx(0.2)
    assert result.p_value == pytest.approx(2 / 32, abs=0.01)
    assert paired_test(worse, better).p_value == result.p_value


def test_a_system_does_not_differ_from_itself(sample):
    scores = system(sample[0], sample[2])
    assert paired_test(scores, scores) == (0, (0, 0), 1)


def test_unusable_arguments_are_refused():
    one, two = system([1], [2]), system([1, 1], [2, 2])
    with pytest.raises(PairingError, match="different sentences"):
        paired_test(one, two)
    for options in ({"metric": "bleu"}, {"level": 95}, {"resamples": 0}):
        with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
            bootstrap_interval(one, **options)
