"""The losses, against values worked out by hand."""

from math import log

import pytest
import torch

from camr.configs.loading import load_config
from camr.corpus import read
from camr.parser.config import Config, OptimizerSettings
from camr.parser.network.inputs.examples import Batch
from camr.parser.network.modules.losses import Decisions, total_loss
from camr.parser.network.training.optimizer import batch_budget
from camr.parser.network.training.preparation import prepare
from camr.parser.training.data.derivations import derive_all

# Two passes give the right answer chances of 1/2 and 3/4.
CROSS_ENTROPIES = -log(1 / 2) - log(3 / 4)
DIVERGENCES = (1 / 2 * log(2 / 3) + 1 / 2 * log(2)) + (3 / 4 * log(3 / 2) + 1 / 4 * log(1 / 2))
CHOICE = Decisions(torch.tensor([[7, 7], [5, 0], [log(3), 0], [0, 5]]), torch.tensor([0, -1, 0, -1]))
YES_OR_NO = Decisions(torch.tensor([0, log(3)]), torch.tensor([True, True]))


@pytest.mark.parametrize("decisions", [CHOICE, YES_OR_NO])
def test_r_drop_adds_the_mean_divergence_to_the_mean_loss(decisions):
    assert total_loss([decisions]).item() == pytest.approx(CROSS_ENTROPIES)
    assert total_loss([decisions], 3).item() == pytest.approx(CROSS_ENTROPIES / 2 + 3 * DIVERGENCES / 2)
    assert total_loss([decisions, decisions._replace(weight=0.5)]).item() == pytest.approx(1.5 * CROSS_ENTROPIES)


def test_r_drop_pairs_each_decision_with_itself(few, tiny):
    """Without dropout the passes agree, so any pair of unlike decisions would add to the loss."""
    config = load_config("quick", Config, tiny("network.head_selection=true"))
    network, examples, _ = prepare(config, *derive_all(read(few), config.rules, pytest.fail), pytest.fail)
    batch = Batch(examples)
    assert network.eval()(batch, 100).item() == pytest.approx(network(batch).item(), rel=1e-5)
    assert network.train()(batch, 100).item() > 1.5 * network(batch).item()


@pytest.mark.parametrize(
    ("tokens", "largest", "least_batches", "budget"),
    [
        (600_000, 2048, 32, 2048),
        (32_000, 2048, 32, 1000),
        (500, 2048, 32, 256),
        (500, 64, 32, 64),
        (500, 2048, 0, 2048),
    ],
)
def test_a_small_corpus_gets_smaller_batches(tokens, largest, least_batches, budget):
    assert batch_budget(tokens, OptimizerSettings(batch_tokens=largest, least_batches=least_batches)) == budget
