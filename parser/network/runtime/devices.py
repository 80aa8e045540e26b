"""Choose a device, and the precision to run in."""

import os
import re
import subprocess
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import torch
from torch.torch_version import TorchVersion

from camr.corpus.errors import ConfigError
from camr.parser.failures import first_line
from camr.parser.model import Placement

# Under int8 only the encoder is quantised.
DTYPES = {"fp32": torch.float32, "bf16": torch.bfloat16, "fp16": torch.float16, "int8": torch.float32}
_VOLTA, _AMPERE = 7, 8  # The first CUDA generations with quick float16, and with bfloat16.
_NO_GPU = "torch finds no such GPU here. Use auto or cpu."
_OTHER_BUILD = "Install the build for your GPU and driver, from https://pytorch.org/get-started/locally/"
_THREAD_COUNT = threading.Lock()


def place(device: str, precision: str, prefers_int8: bool = False) -> Placement:
    chosen, remark = _choose_device("cpu" if (device, precision) == ("auto", "int8") else device)
    if prefers_int8 and (chosen.type, precision) == ("cpu", "auto"):
        precision = "int8"
    hardware = torch.cuda.get_device_name(chosen) if chosen.type == "cuda" else ""
    return Placement(str(chosen), choose_precision(precision, chosen), hardware, remark)


def _choose_device(name: str) -> tuple[torch.device, str]:
    """The device, and why it is the CPU if there is a GPU."""
    if name == "auto":
        name = "mps" if torch.backends.mps.is_available() else "cuda"
        is_usable, reason = _usability(_parsed(name))
        # Processes on different kinds of device cannot exchange gradients.
        if not is_usable and not (reason and name == "cuda" and _processes() > 1):
            return torch.device("cpu"), reason and f"The GPU is not used: {reason}"
    device = _parsed(name)
    is_usable, reason = _usability(device)
    if not is_usable:
        raise ConfigError(f"The device '{name}' cannot be used: {reason or _NO_GPU}")
    try:
        return torch.ones(1, device=device).device, ""
    except (RuntimeError, AssertionError, ImportError) as error:  # What torch raises depends on the backend.
        remedy = "If it is busy or full, wait, or choose another: auto, cpu, mps, cuda or cuda:N."
        raise ConfigError(
            f"The device '{name}' cannot be used. torch says: \"{first_line(error)}\" {remedy}"
        ) from error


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


def _usability(device: torch.device) -> tuple[bool, str]:
    """Whether torch can run on a device. If not, why not; nothing where the machine has no such thing."""
    if device.type == "mps":
        if not torch.backends.mps.is_available():
            return False, ""
        return TorchVersion(torch.__version__) >= "2.10", "it needs torch 2.10 or later. Upgrade torch."
    if device.type != "cuda":
        return True, ""
    with warnings.catch_warnings(record=True, action="always") as caught:
        if not torch.cuda.is_available():
            return False, _why_no_cuda([str(warning.message) for warning in caught])
        if device.index >= (count := torch.cuda.device_count()):
            return False, f"torch finds {count}, counted from cuda:0. Choose one of them."
        try:
            major, minor = torch.cuda.get_device_capability(device)
        except RuntimeError:  # Making a tensor will say more.
            return True, ""
    built_for = [int(found[1]) for arch in torch.cuda.get_arch_list() if (found := re.match(r"sm_(\d+)", arch))]
    reason = f"this torch has no kernels for a GPU as old as compute capability {major}.{minor}. {_OTHER_BUILD}"
    return 10 * major + minor >= min(built_for, default=0), reason


def _why_no_cuda(warned: list[str]) -> str:
    gpu = "" if os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1") else _nvidia_gpu()
    if not (gpu or warned):
        return ""
    if not torch.version.cuda:
        return f"this torch is built without CUDA. {_OTHER_BUILD}"
    said = f'torch says "{warned[0].splitlines()[0]}"' if warned else f"torch cannot start CUDA on {gpu}"
    return f"{said}, and this build needs a driver for CUDA {torch.version.cuda}. {_OTHER_BUILD}"


def _nvidia_gpu() -> str:
    """The first GPU's name and driver, as the driver's own tool gives them."""
    command = ["nvidia-smi", "--query-gpu=name,driver_version", "--format=csv,noheader"]
    try:
        listed = subprocess.run(command, capture_output=True, text=True, timeout=10, check=True).stdout
    except (OSError, subprocess.SubprocessError):
        return ""
    return listed.strip().partition("\n")[0].replace(", ", " with driver ")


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


@contextmanager
def one_thread() -> Iterator[int]:
    """Leave the calling thread one of torch's threads, and give the number that it had. No other thread notices."""
    with _THREAD_COUNT:
        threads = torch.get_num_threads()
        torch.set_num_threads(1)
        # That also set the number which new threads start with. Another thread can put that back and leave ours.
        restorer = threading.Thread(target=torch.set_num_threads, args=(threads,))
        restorer.start()
        restorer.join()
    try:
        yield threads
    finally:
        torch.set_num_threads(threads)
