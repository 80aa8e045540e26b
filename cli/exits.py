"""How every command ends: a message and an exit status for what a user can mend, never a traceback."""

import io
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from camr.corpus.errors import BoundWarning, CamrError, InputWarning, OutputWarning
from camr.corpus.text.output import naming


def remark(message: str) -> None:
    """For the user's eyes, and not among the results."""
    print(message, file=sys.stderr, flush=True)


@contextmanager
def _remarking_warnings() -> Iterator[None]:
    """Each `InputWarning` is one line on standard error, once, whatever the environment silences."""
    shown: set[str] = set()

    def show(message: Warning | str, *details: Any) -> None:
        if not isinstance(message, InputWarning):
            usual(message, *details)
        elif str(message) not in shown:
            shown.add(str(message))
            remark(f"warning: {message}")

    with warnings.catch_warnings(action="always", category=InputWarning):
        usual, warnings.showwarning = warnings.showwarning, show  # type: ignore[assignment]
        # A script must not go on to use the older file as if it were the result.
        warnings.simplefilter("error", OutputWarning)
        warnings.simplefilter("ignore", BoundWarning)  # The commands show the bounds beside each figure.
        yield


def _unwind_on_signals() -> None:
    """By default these end the process on the spot, with its scratch files in place."""
    for name in ("SIGTERM", "SIGHUP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda number, _: sys.exit(128 + number))


def run(command: Callable[[], object]) -> None:
    _unwind_on_signals()
    # Results are UTF-8 whatever the locale says, so that a redirected file reads back.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # A file's name need not be text.
    try:
        try:
            with _remarking_warnings():
                command()
        finally:
            with naming("standard output"):
                sys.stdout.flush()
    except CamrError as error:
        sys.exit(f"error: {error}")
    except MemoryError as error:
        sys.exit(f"error: out of memory. {error} Close other programs, or use a smaller model or input.")
    except BrokenPipeError:
        # Python flushes again on exit, and would complain of the closed pipe there.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        remedy = "Check the path, its permissions and the free space"
        if isinstance(error, PermissionError) and os.name == "nt":
            remedy += ", and close the file in any program that has it open"
        sys.exit(f"error: {place}{error.strerror or error}. {remedy}.")
    except KeyboardInterrupt:
        sys.exit(130)
