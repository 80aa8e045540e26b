"""Find a model, in a folder, in the package or on the Hugging Face Hub, and say what is being downloaded."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

from camr.corpus.errors import ModelError
from camr.parser.failures import causes, with_cause
from camr.parser.ready import READY_FOLDER, READY_NAME
from camr.parser.store.folder import ENCODER_WEIGHTS, HUB_ID, MANIFEST, PRUNING, WEIGHTS

MIRROR_REMEDY = (
    "Where huggingface.co cannot be reached, set HF_ENDPOINT to a mirror, or download a folder from ModelScope: "
    "see 'Downloads' in docs/training.md."
)
_PATIENCE = 3  # Seconds.
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def locate_model(source: str | os.PathLike[str]) -> Path:
    path = Path(source).expanduser()
    if source == READY_NAME and not path.is_dir():
        return READY_FOLDER
    if path.exists():
        return path
    # A slip in `runs/sample` must not fetch a stranger's model of that name.
    is_hub_id = isinstance(source, str) and HUB_ID.fullmatch(source) and not path.parent.exists()
    remedy = f"Pass {READY_NAME}, the folder that training wrote (--out), or a Hugging Face Hub id such as owner/name."
    if not is_hub_id or path.parent.name == "runs":
        raise ModelError(f"There is no model at {source}. {remedy}")
    try:
        return _snapshot(str(source))
    except Exception as error:  # The hub and its HTTP client each have errors of their own.
        problem = f"{source} is no folder, and the Hub did not give it: {with_cause(error)}"
        raise ModelError(f"{problem}\n{remedy} {MIRROR_REMEDY}") from error


def _snapshot(name: str) -> Path:
    from huggingface_hub import model_info, snapshot_download

    fetch = partial(snapshot_download, name, allow_patterns=["*.json", WEIGHTS, ENCODER_WEIGHTS, PRUNING])
    with quiet_hub(), suppress(OSError):
        cached, latest = Path(fetch(local_files_only=True)), None
        # Its owner may have replaced it, but an unreachable Hub is not worth waiting for.
        with suppress(Exception):
            latest = model_info(name, timeout=_PATIENCE).sha
        if latest in (None, cached.name) and all((cached / file).is_file() for file in (MANIFEST, WEIGHTS)):
            return cached
    with downloading(f"the model {name}"):
        return Path(fetch())


def cached_revision(name: str) -> str:
    """The commit of a Hub id that the cache has: its main branch's, or else one that a model asked for. Or empty."""
    from huggingface_hub import constants

    repository = Path(constants.HF_HUB_CACHE, f"models--{name.replace('/', '--')}")
    if Path(name).expanduser().exists():
        return ""
    with suppress(OSError):
        return (repository / "refs" / "main").read_text().strip()
    return min((path.parent.name for path in repository.glob("snapshots/*/config.json")), default="")


def is_hubs_answer(error: BaseException) -> bool:
    """Whether the Hub was reached, and said no."""
    from huggingface_hub.errors import HfHubHTTPError

    return any(isinstance(cause, HfHubHTTPError) for cause in causes(error))


@contextmanager
def showing_downloads(note: Callable[[str], None]) -> Iterator[None]:
    """Tell `note` of each download, unless someone listens already, and let its bar show."""
    token = _listener.set(_listener.get() or note)
    try:
        yield
    finally:
        _listener.reset(token)


def announce(what: str, address: str) -> None:
    if note := _listener.get():
        note(f"Fetching {what} from {urlsplit(address).hostname}.")


@contextmanager
def downloading(what: str) -> Iterator[None]:
    from huggingface_hub import constants

    if not constants.HF_HUB_OFFLINE:
        announce(what, constants.ENDPOINT)
    # Xet storage has hosts of its own, which a mirror does not stand in for.
    was_disabled = constants.HF_HUB_DISABLE_XET
    constants.HF_HUB_DISABLE_XET = was_disabled or urlsplit(constants.ENDPOINT).hostname != "huggingface.co"
    try:
        with quiet_hub(with_bars=_listener.get() is not None):
            yield
    finally:
        constants.HF_HUB_DISABLE_XET = was_disabled


@contextmanager
def quiet_hub(with_bars: bool = False) -> Iterator[None]:
    """Hold back the Hub client's remarks, and leave its settings as the caller had them."""
    from huggingface_hub import utils

    def show_bars(is_shown: bool) -> None:
        with warnings.catch_warnings(action="ignore"):  # It warns where the environment has the last word.
            (utils.enable_progress_bars if is_shown else utils.disable_progress_bars)()

    verbosity, had_bars = utils.logging.get_verbosity(), not utils.are_progress_bars_disabled()
    utils.logging.set_verbosity_error()
    show_bars(with_bars)
    try:
        yield
    finally:
        utils.logging.set_verbosity(verbosity)
        show_bars(had_bars)
