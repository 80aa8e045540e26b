"""A model folder: `model.json` says what the model is, and files of plain data beside it hold the rest."""

import errno
import json
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from safetensors import SafetensorError

from camr.corpus.errors import CamrError, ModelError
from camr.corpus.text.output import open_output, replacing
from camr.parser.failures import first_line, is_out_of_memory
from camr.parser.store.migrations import FORMAT_VERSION, upgrade_model

MANIFEST = "model.json"
WEIGHTS = "model.safetensors"
ENCODER_WEIGHTS = "model.encoder.safetensors"  # A frozen encoder's, in a model that was saved whole.
PRUNING = "model.pruning.safetensors"  # How its frozen encoder is cut down in int8, if the manifest names that.
SCHEME = "dependencies.json"  # Only a dependency model has it.
CARD = "README.md"
RECORD = "run.json"
CHECKPOINT = "checkpoint.safetensors"
METRICS = "metrics.jsonl"
# Whichever of these a folder has are its model.
MODEL_FILES = (MANIFEST, WEIGHTS, ENCODER_WEIGHTS, PRUNING, SCHEME, "config.json", "tokenizer.json")
HUB_ID = re.compile(r"\w[\w.-]*/[\w.-]+")


class SavedModel(NamedTuple):
    folder: Path
    manifest: dict[str, Any]


def is_own_file(path: Path) -> bool:
    """Whether a file in a model's folder is the model's or its run's, and not one that the user put there."""
    return (
        path.name in (*MODEL_FILES, CARD, RECORD, CHECKPOINT, METRICS)
        or path.match("*.gold.*")
        or path.match("*.crfsuite")
    )


def without_folders(name: str) -> str:
    """A path's last part, since a model gets shared. A Hub id stays whole."""
    path = Path(name).expanduser()
    return name if HUB_ID.fullmatch(name) and not path.exists() else path.name


def write_manifest(folder: Path, kind: str, content: Mapping[str, Any]) -> None:
    with open_output(folder / MANIFEST) as file:
        manifest = {"format_version": FORMAT_VERSION, "kind": kind, **content}
        json.dump(manifest, file, ensure_ascii=False, separators=(",", ":"))
        file.write("\n")


def amend_manifest(folder: Path, kind: str, content: Mapping[str, Any]) -> None:
    write_manifest(folder, kind, read_manifest(folder, [kind]) | dict(content))


def read_manifest(folder: Path, kinds: Collection[str]) -> dict[str, Any]:
    """The manifest of a model of one of these kinds, in today's format whichever it was saved in."""
    if not (folder / MANIFEST).is_file():
        raise ModelError(f"{folder} is not a model: it has no {MANIFEST}. Pass the folder that training wrote (--out).")
    with reading_model(folder):
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        if manifest["format_version"] > FORMAT_VERSION:
            raise ModelError(
                f"{folder} is in model format {manifest['format_version']}, newer than format {FORMAT_VERSION} that "
                "this release reads. Upgrade camr-parser."
            )
        if manifest["kind"] not in kinds:
            raise ModelError(
                f"{folder} holds a '{manifest['kind']}' model, not {' or '.join(map(repr, kinds))}. "
                "Use the command that trained it."
            )
        return upgrade_model(manifest, folder)


@contextmanager
def reading_model(folder: Path) -> Iterator[None]:
    """Report whatever fails while a model's files are read as damage to the folder."""
    try:
        yield
    except Exception as error:  # Each library that reads a file has errors of its own, some of them bare.
        if isinstance(error, CamrError) or is_out_of_memory(error):
            raise
        detail = f"{type(error).__name__}: {first_line(error)}"
        raise ModelError(f"The model in {folder} is damaged ({detail}). Copy it again, or train it again.") from error


@contextmanager
def writing_tensors(path: Path) -> Iterator[Path]:
    """A scratch path for a safetensors file, which replaces `path` once it is whole."""
    try:
        with replacing(path) as scratch:
            yield scratch
    except SafetensorError as error:  # It wraps a full disk in an error of its own.
        raise OSError(errno.EIO, str(error), str(path)) from error
