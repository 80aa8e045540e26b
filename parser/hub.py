"""Find a model: in a folder, or on the Hugging Face Hub."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from camr.corpus.errors import ModelError
from camr.parser.folder import WEIGHTS


def locate_model(source: str | os.PathLike[str]) -> Path:
    path = Path(source).expanduser()
    if path.exists():
        return path
    # A slip in `runs/sample` must not fetch a stranger's model of that name.
    is_hub_id = isinstance(source, str) and re.fullmatch(r"\w[\w.-]*/[\w.-]+", source) and not path.parent.exists()
    remedy = "Pass the folder that training wrote (--out), or a Hugging Face Hub id such as owner/name."
    if not is_hub_id or path.parent.name == "runs":
        raise ModelError(f"There is no model at {source}. {remedy}")
    from huggingface_hub import snapshot_download

    try:
        with quiet_hub():
            return Path(snapshot_download(str(source), allow_patterns=["*.json", WEIGHTS]))
    except Exception as error:  # The hub and its HTTP client each have errors of their own.
        reason = type(error).__name__
        raise ModelError(f"{source} is no folder, and the Hub did not give it ({reason}). {remedy}") from error


@contextmanager
def quiet_hub() -> Iterator[None]:
    """Hold back the Hub client's remarks and bars, and leave its settings as the caller had them."""
    from huggingface_hub import utils

    verbosity, had_bars = utils.logging.get_verbosity(), not utils.are_progress_bars_disabled()
    utils.logging.set_verbosity_error()
    if had_bars:
        utils.disable_progress_bars()
    try:
        yield
    finally:
        utils.logging.set_verbosity(verbosity)
        if had_bars and utils.are_progress_bars_disabled():
            utils.enable_progress_bars()
