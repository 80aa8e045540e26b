import pytest
import torch

from camr.parser.network.training.muon import Muon, orthogonalized


def by_singular_values(matrix):
    """The same polynomial, applied to each singular value."""
    left, values, right = torch.linalg.svd(matrix.double(), full_matrices=False)
    values = values / (values**4).sum() ** 0.25
    for _ in range(4):
        values = 3.4445 * values - 4.7750 * values**3 + 2.0315 * values**5
    return (left * values @ right).float()


def noise(*shape):
    return torch.randn(shape, generator=torch.Generator().manual_seed(0))


@pytest.mark.parametrize("shape", [(20, 50), (50, 20), (128, 128), (2, 3)])
def test_it_keeps_the_directions_and_evens_their_sizes(shape):
    assert torch.allclose(orthogonalized(noise(*shape)), by_singular_values(noise(*shape)), atol=1e-3)


def test_a_large_matrix_goes_in_blocks():
    matrix = noise(201, 300)
    expected = torch.cat([by_singular_values(block) for block in matrix.split(101)])
    assert torch.allclose(orthogonalized(matrix), expected, atol=1e-3)


def test_no_gradient_is_no_step():
    assert not orthogonalized(torch.zeros(4, 9)).any()


def test_each_group_takes_its_own_kind_of_step():
    matrix, other = torch.ones(4, 9, requires_grad=True), torch.ones(4, 9, requires_grad=True)
    matrix.grad, other.grad = noise(4, 9), noise(4, 9)
    Muon([{"params": [matrix], "orthogonal": True}, {"params": [other]}], lr=0.1, weight_decay=0.5).step()
    assert torch.allclose(matrix, 0.95 - 0.1 * 0.2 * 3 * by_singular_values(noise(4, 9)), atol=1e-4)
    assert torch.allclose(other, 0.95 - 0.1 * noise(4, 9).sign(), atol=1e-4)


def test_a_step_that_overflowed_in_half_precision_is_skipped():
    weight = torch.ones(4, 9, requires_grad=True)
    optimizer, scaler = Muon([{"params": [weight], "orthogonal": True}], fused=True), torch.amp.GradScaler("cpu")
    scaler.scale((weight * torch.inf).sum()).backward()
    scaler.step(optimizer)
    assert torch.equal(weight, torch.ones(4, 9))
