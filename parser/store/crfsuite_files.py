"""CRFsuite's model files as plain data. Its own reader follows their offsets unchecked, so it never opens one."""

import hashlib
import struct
from pathlib import Path
from typing import Any

from camr.corpus.errors import ModelError

_HEADER = struct.Struct("<4sI4sI4x5I8x")
_FEATURES, _FEATURE = struct.Struct("<4s4xI"), struct.Struct("<3Id")
_STATE, _TRANSITION = 0, 1
_NAMES, _NAME = struct.Struct("<4s2068x"), struct.Struct("<2I")  # A hash index, of no use here, precedes the names.
# Absent weights become zeros, so a small file could ask for tables that fill the memory.
_MAX_WEIGHTS_PER_BYTE = 4


def read_crfsuite(path: Path, sha256: str) -> dict[str, Any]:
    """The tables of a file that was saved with this checksum."""
    content = path.read_bytes()
    try:
        if hashlib.sha256(content).hexdigest() != sha256:
            raise ValueError("its checksum is not the one recorded in training")
        return parse_crfsuite(content)
    except ValueError as error:
        raise ModelError(f"{path} is damaged: {error}. Copy the model again, or train it again.") from None


def parse_crfsuite(content: bytes) -> dict[str, Any]:
    """The `labels`, and rows of a weight for each: `transitions` by the label before, and `attributes` by name.

    Raises ValueError unless the content is a whole model.
    """
    magic, size, kind, version, label_count, attribute_count, *offsets = _unpack(_HEADER, content, 0)
    features_at, labels_at, attributes_at = offsets
    if (magic, size, kind, version) != (b"lCRF", len(content), b"FOMC", 100):
        raise ValueError("it is not a whole CRFsuite model")
    labels, names = _names(content, labels_at, label_count), _names(content, attributes_at, attribute_count)
    if len(labels) * (len(labels) + len(names)) > _MAX_WEIGHTS_PER_BYTE * size:
        raise ValueError("it has too many labels")
    tables = {_STATE: [[0.0] * len(labels) for _ in names], _TRANSITION: [[0.0] * len(labels) for _ in labels]}
    magic, count = _unpack(_FEATURES, content, features_at)
    if magic != b"FEAT":
        raise ValueError("its weights are missing")
    for number in range(count):
        table, row, label, weight = _unpack(_FEATURE, content, features_at + _FEATURES.size + number * _FEATURE.size)
        if row >= len(tables.get(table, ())) or label >= len(labels):
            raise ValueError("a weight belongs to no label or attribute")
        tables[table][row][label] = weight
    # CRFsuite numbers attributes as it meets them, which spells out the training sentences.
    attributes = dict(sorted(zip(names, tables[_STATE], strict=True)))
    return {"labels": labels, "transitions": tables[_TRANSITION], "attributes": attributes}


def _names(content: bytes, at: int, count: int) -> list[str]:
    if _unpack(_NAMES, content, at) != (b"CQDB",):
        raise ValueError("a table of names is missing")
    at += _NAMES.size
    names = {}
    for _ in range(count):
        number, size = _unpack(_NAME, content, at)
        start, at = at + _NAME.size, at + _NAME.size + size
        if not content[start:at].endswith(b"\0") or at > len(content):
            raise ValueError("a name has no end")
        names[number] = content[start : at - 1].decode("utf-8")
    if sorted(names) != list(range(count)) or len(set(names.values())) != count:
        raise ValueError("its names are misnumbered or repeated")
    return [names[number] for number in range(count)]


def _unpack(layout: struct.Struct, content: bytes, at: int) -> tuple[Any, ...]:
    if at + layout.size > len(content):
        raise ValueError("it ends too soon")
    return layout.unpack_from(content, at)
