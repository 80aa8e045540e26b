"""Choose a device, and the precision to run in."""

import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import torch
from torch.torch_version import TorchVersion

from camr.corpus.errors import ConfigError
from camr.parser.failures import first_line
from camr.parser.model import Placement

# Under int8 only the products are in whole numbers.
DTYPES = {"fp32": torch.float32, "bf16": torch.bfloat16, "fp16": torch.float16, "int8": torch.float32}
_VOLTA, _AMPERE = 7, 8  # The first CUDA generations with quick float16, and with bfloat16.
_OTHER_BUILD = "Install the build for your GPU and driver, from https://pytorch.org/get-started/locally/"
_OTHER_DEVICE = "Choose another (auto, cpu, mps, cuda or cuda:N), or wait if it is busy or full."
_THREAD_COUNT = threading.Lock()

if hasattr(os, "register_at_fork"):
    # OpenMP's threads do not survive a fork, and a worker would wait for them for ever.
    os.register_at_fork(after_in_child=lambda: torch.set_num_threads(1))


def place(device: str, precision: str, prefers_int8: bool = False) -> Placement:
    chosen, remark = _choose_device("cpu" if (device, precision) == ("auto", "int8") else device)
    if prefers_int8 and (chosen.type, precision) == ("cpu", "auto"):
        precision = "int8"
    hardware = torch.cuda.get_device_name(chosen) if chosen.type == "cuda" else ""
    return Placement(str(chosen), choose_precision(precision, chosen), hardware, remark)


def _choose_device(name: str) -> tuple[torch.device, str]:
    """The device, and why it is the CPU if there is a GPU."""
    is_auto = name == "auto"
    if is_auto:
        name = "mps" if torch.backends.mps.is_available() else "cuda" if _sees_cuda() else "cpu"
    device = _parsed(name)
    if device.type == "mps" and not torch.backends.mps.is_available():  # torch's own message fills a screen.
        reason = "torch finds no such GPU here. Use auto or cpu."
    elif device.type == "mps" and TorchVersion(torch.__version__) < "2.10":
        reason = "it needs torch 2.10 or later. Upgrade torch."
    else:
        with warnings.catch_warnings(action="ignore"):  # The error repeats them.
            try:
                return torch.ones(1, device=device).device, ""
            except (RuntimeError, AssertionError, ImportError) as error:  # What torch raises depends on the backend.
                said = f'torch says "{first_line(error)}".'
                is_wrong_build = device.type == "cuda" and ("no kernel image" in said or not torch.cuda.is_available())
                if not is_wrong_build:
                    raise ConfigError(f"The device '{name}' cannot be used: {said} {_OTHER_DEVICE}") from error
        reason = f"{said} {_OTHER_BUILD}"
    # Processes on different kinds of device cannot exchange gradients.
    if not is_auto or (device.type == "cuda" and _processes() > 1):
        raise ConfigError(f"The device '{name}' cannot be used: {reason}")
    return torch.device("cpu"), f"The GPU is not used: {reason}"


def _sees_cuda() -> bool:
    """torch counts a GPU even under a driver that is too old for it, and warns of a driver that is broken."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        return bool(torch.cuda.device_count() or torch.cuda.is_available() or caught)


def _parsed(name: str) -> torch.device:
    try:
        device = torch.device(name)
    except RuntimeError:
        raise ConfigError(f"There is no device '{name}'. Use auto, cpu, mps, cuda or cuda:N.") from None
    if device.type != "cuda":
        return device
    if device.index is None:
        # Each process must touch only its own GPU, or all would hold memory on the first.
        return torch.device("cuda", int(os.environ.get("LOCAL_RANK") or 0) % max(torch.cuda.device_count(), 1))
    if _processes() > 1:
        raise ConfigError(f"Several processes cannot share {name}. Use cuda, and choose with CUDA_VISIBLE_DEVICES.")
    return device


def _processes() -> int:
    return int(os.environ.get("WORLD_SIZE") or 1)


def choose_precision(name: str, device: torch.device) -> str:
    """`auto` is the half precision that a GPU has. In a CPU's bfloat16 a graph would depend on its batch."""
    if name == "auto" and device.type == "cuda":
        major, _ = torch.cuda.get_device_capability(device)
        return "bf16" if major >= _AMPERE else "fp16" if major >= _VOLTA else "fp32"
    if name == "auto":
        return "fp32"
    if name not in DTYPES:
        raise ConfigError(f"There is no precision '{name}'. Use auto, fp32, bf16, fp16 or int8.")
    if name == "int8" and device.type != "cpu":
        raise ConfigError("Precision int8 is for the CPU. Pass --device cpu, or another precision.")
    if name == "fp16" and device.type == "cpu":
        raise ConfigError("Precision fp16 needs a GPU. On the CPU use auto, bf16 or fp32.")
    return name


def thread_count() -> int:
    with _THREAD_COUNT:
        return torch.get_num_threads()


@contextmanager
def one_thread() -> Iterator[None]:
    """Leave the calling thread one of torch's threads. No other thread notices."""
    with _THREAD_COUNT:
        threads = torch.get_num_threads()
        torch.set_num_threads(1)
        # That also set the number which new threads start with. Another thread can put that back and leave ours.
        restorer = threading.Thread(target=torch.set_num_threads, args=(threads,))
        restorer.start()
        restorer.join()
    try:
        yield
    finally:
        torch.set_num_threads(threads)
