"""Split one corpus by the numbers that end its sentences' ids."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from camr.corpus.errors import ConfigError, InputError, TrainingError
from camr.corpus.sentences import iter_sentences
from camr.parser.training.data.finding import DataFile
from camr.parser.training.data.splits import SPLITS

# How the CAMRP 2022 shared task divided the sentences of CAMR 1.0.
_NAMED = {"camrp": "dev=1-1302,test=1303-2579,train=2580-10325"}
_RANGE = re.compile(r"\s*(train|dev|test)\s*[=:]\s*([0-9]{1,18})\s*[-–]\s*([0-9]{1,18})\s*")
_NUMBER = re.compile(r"[0-9]{1,18}$")
BY_IDS = Path("by ids/test")  # The set that the test ranges of all files make together.

Ranges = list[tuple[str, range]]


def parse_ranges(text: str) -> Ranges:
    ranges, text = [], unicodedata.normalize("NFKC", text).lower()
    for part in _NAMED.get(text, text).split(","):
        found = _RANGE.fullmatch(part)
        if not found or int(found[2]) > int(found[3]):
            raise ConfigError(f"--split: {part!r} is no range. Give camrp, or ranges such as dev=1-100,test=101-200.")
        ranges.append((found[1], range(int(found[2]), int(found[3]) + 1)))
    if any(first.start in second or second.start in first for (_, first), (_, second) in combinations(ranges, 2)):
        raise ConfigError(f"--split: the ranges {text} overlap. Put each id in one.")
    return ranges


def divide(files: Sequence[DataFile], ranges: Ranges, encoding: str | None) -> list[DataFile]:
    """The training files, cut into their splits. With no range for training, it takes the other ids."""
    ranged = {split for split, _ in ranges}
    if "dev" in ranged and any(file.split == "dev" for file in files):
        raise ConfigError("There are both dev files and a dev range. Leave out --split, or pass only the whole corpus.")
    parts = []
    for file in files:
        parts += _parts(file, ranges, encoding) if file.split == "train" else [file]
    for split in ("train", *sorted(ranged)):
        if not any(part.split == split and part.test_set is BY_IDS for part in parts):
            raise TrainingError(f"--split leaves no sentence for {split}. Check the ranges against the corpus's ids.")
    return sorted(parts, key=lambda part: SPLITS.index(part.split))


def _parts(file: DataFile, ranges: Ranges, encoding: str | None) -> list[DataFile]:
    splits = [_split_of(graph.id, ranges) for graph in file.graphs]
    if outside := [graph.id for graph, split in zip(file.graphs, splits, strict=True) if not split]:
        problem = f"{len(outside):,} graphs have ids in no range of --split, such as {outside[0]!r}"
        raise InputError(
            problem, "Give each graph an id that ends in a number, and ranges that cover them.", path=file.path
        )
    # Only training graphs may be skipped, so a fault is dev's unless the id of each lost sentence says otherwise.
    lost, read = [], {graph.id for graph in file.graphs}
    with suppress(InputError):
        sentences = iter_sentences(file.path, encoding, str) if file.faults else ()
        lost = [_split_of(sentence.id, ranges) for sentence in sentences if sentence.id not in read]
    at_fault = "train" if lost == ["train"] * len(file.faults) else "dev"
    parts = []
    for split in SPLITS:
        graphs = [graph for graph, its in zip(file.graphs, splits, strict=True) if its == split]
        spans = ", ".join(f"{ids.start}–{ids.stop - 1}" for name, ids in ranges if name == split)
        name, faults = f"{file.name}, {f'ids {spans}' if spans else 'other ids'}", file.faults * (split == at_fault)
        parts.append(replace(file, name=name, split=split, test_set=BY_IDS, graphs=graphs, faults=faults))
    return [part for part in parts if part.graphs or part.faults]


def _split_of(name: str, ranges: Ranges) -> str:
    if not (number := _NUMBER.search(name)):
        return ""
    rest = "" if any(split == "train" for split, _ in ranges) else "train"
    return next((split for split, ids in ranges if int(number[0]) in ids), rest)
