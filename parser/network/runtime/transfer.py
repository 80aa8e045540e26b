"""Send arrays to a device, and bring tensors back."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor

_ALIGNMENT = 16  # Bytes. GPU kernels read vectors at such addresses.


def sent_to(device: torch.device, *arrays: ArrayLike) -> list[Tensor]:
    """Indices, masks and floats as tensors. They reach a GPU in one copy, for which the host does not wait."""
    tensors = [torch.from_numpy(_plain(array)) for array in arrays]
    return tensors if device.type == "cpu" else send_together(tensors, device)


def _plain(values: ArrayLike) -> np.ndarray:
    array = np.asarray(values)
    # An empty list has no type of its own, and is always of indices.
    is_float = array.dtype.kind == "f" and (array.size or isinstance(values, np.ndarray))
    return np.ascontiguousarray(array, np.float32 if is_float else np.bool_ if array.dtype == bool else np.int64)


def send_together(tensors: Sequence[Tensor], device: torch.device) -> list[Tensor]:
    sizes = [-(-tensor.nbytes // _ALIGNMENT) * _ALIGNMENT for tensor in tensors]
    is_pinned = device.type == "cuda"  # Elsewhere, a copy that is not waited for could outlive its source.
    parcel = torch.empty(sum(sizes), dtype=torch.uint8, pin_memory=is_pinned)

    def unpacked(packed: Tensor) -> list[Tensor]:
        parts = zip(packed.split(sizes), tensors, strict=True)
        return [part[: tensor.nbytes].view(tensor.dtype).view(tensor.shape) for part, tensor in parts]

    for slot, tensor in zip(unpacked(parcel), tensors, strict=True):
        slot.copy_(tensor)
    return unpacked(parcel.to(device, non_blocking=is_pinned))


def on_host(values: Tensor) -> np.ndarray:
    return values.float().cpu().numpy()
