"""Choose a device, and the quickest precision that its hardware has."""

import ctypes
import platform
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import torch

from camr.corpus.errors import CamrError, ConfigError

DTYPES = {"fp32": torch.float32, "bf16": torch.bfloat16, "fp16": torch.float16}


def choose_device(name: str = "auto") -> torch.device:
    if name == "auto":
        name = "cuda" if torch.cuda.is_available() else "mps" if torch.backends.mps.is_available() else "cpu"
    try:
        return torch.zeros(1, device=name).device
    except (RuntimeError, AssertionError, ImportError):  # What torch raises depends on the backend that it lacks.
        raise ConfigError(f"There is no device '{name}' here. Use auto, cpu, mps, cuda or cuda:N.") from None


def choose_precision(name: str, device: torch.device) -> str:
    """`auto` is bfloat16 where the hardware has it; emulated, it is many times slower than float32."""
    if name == "auto":
        return "bf16" if has_bfloat16(device) else "fp32"
    if name not in DTYPES:
        raise ConfigError(f"There is no precision '{name}'. Use auto, {', '.join(DTYPES)} or int8.")
    if name == "fp16" and device.type == "cpu":
        raise ConfigError("Precision fp16 needs a GPU. On the CPU use auto, bf16 or fp32.")
    return name


def has_bfloat16(device: torch.device) -> bool:
    if device.type == "cuda":
        return torch.cuda.is_bf16_supported(including_emulation=False)
    return device.type == "cpu" and torch.cpu._is_avx512_bf16_supported()


def quantize(module: torch.nn.Module) -> None:
    """Turn a float32 module's linear layers into int8 ones, for the CPU."""
    try:
        with warnings.catch_warnings(action="ignore"):  # torch says that this interface is moving to another package.
            from torch.ao.quantization import per_channel_dynamic_qconfig, quantize_dynamic

            quantize_dynamic(module, {torch.nn.Linear: per_channel_dynamic_qconfig}, inplace=True)
    except (ImportError, RuntimeError) as error:
        raise ConfigError("This build of torch cannot run int8. Use --precision auto.") from error


def keep_freed_memory() -> None:
    """glibc hands freed gradients back to the system, and faulting them in again costs a CPU a quarter of each step."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold = -1, -3
        libc = ctypes.CDLL(None)
        libc.mallopt(trim_threshold, 2**31 - 1)
        libc.mallopt(mmap_threshold, 2**25)


@contextmanager
def explaining_memory(remedy: str) -> Iterator[None]:
    try:
        yield
    except (MemoryError, RuntimeError) as error:
        signs = ("out of memory", "can't allocate memory", "not enough memory")
        if isinstance(error, MemoryError | torch.OutOfMemoryError) or any(sign in str(error) for sign in signs):
            raise CamrError(f"Out of memory. {remedy}") from error
        raise
