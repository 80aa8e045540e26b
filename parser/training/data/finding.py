"""Find the files that a config names, and give each its split."""

import os
import shlex
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from camr.corpus.errors import InputError, TrainingError
from camr.corpus.formats.detection import DOCUMENT
from camr.corpus.graph import Graph
from camr.parser.config import DataSettings
from camr.parser.store.folder import WEIGHTS
from camr.parser.training.data.little_prince import little_prince_files
from camr.parser.training.data.splits import SPLITS, UNCLEAR, name_splits
from camr.parser.training.objective import Objective, Sample

# A file of these kinds that cannot be opened is a fault. One of any other kind is not a corpus.
_TEXT = ("", ".txt", ".tsv", ".csv", ".amr", ".camr", ".penman", ".json", ".jsonl", ".conll", ".conllu", ".gz")
_ARCHIVES = (".zip", ".7z", ".rar", ".tar", ".tgz", ".tar.gz", ".bz2", ".xz", ".zst")


@dataclass(eq=False)
class DataFile:
    path: Path
    name: str  # Without the user's own folders, as it goes on the model card.
    split: str
    test_set: Path  # Test files that share this file or folder are scored together.
    is_named: bool = True  # By the user, and not found in a folder.
    is_ours: bool = False  # Shipped or downloaded, so the user's flags for reading do not describe it.
    graphs: list[Graph] = field(default_factory=list)
    faults: list[InputError] = field(default_factory=list)


PassedOver = defaultdict[str, list[str]]  # Names, by the reason.


def find_files(settings: DataSettings, objective: Objective, passed_over: PassedOver) -> list[DataFile]:
    finder = _Finder(settings, objective, passed_over)
    # Training comes last, since its folder often holds the other files too.
    for split in ("dev", "test", "train"):
        for name in getattr(settings, split):
            path = Path(name).expanduser()
            finder.add(Path(settings.dir).expanduser() / path if settings.dir and not path.exists() else path, split)
    if not settings.train:
        finder.add_own_data()
    return sorted(finder.files, key=lambda file: SPLITS.index(file.split))


class _Finder:
    def __init__(self, settings: DataSettings, objective: Objective, passed_over: PassedOver) -> None:
        self.settings, self.objective, self.passed_over = settings, objective, passed_over
        self.files: list[DataFile] = []

    def add_own_data(self) -> None:
        settings = self.settings
        if settings.corpus == "little-prince" and (bank := little_prince_files(settings.dir)):
            self._add_parts({split: [path] for split, path in zip(SPLITS, bank, strict=True)}, not settings.dir)
        elif settings.dir:
            self.add(Path(settings.dir).expanduser(), "train", is_data_dir=True)
        elif settings.corpus == "sample":
            self._add_sample()
        else:
            raise TrainingError("This config has no data of its own. Pass your corpus as --train or --data-dir.")

    def add(self, path: Path, split: str, is_data_dir: bool = False) -> None:
        if not path.is_dir():
            self.files.append(DataFile(path, path.name, split, path))
            return
        # The sample's files are named by genre, which tells no split.
        if split == "train" and path.resolve() == self.objective.sample["train"][0].resolve().parent:
            self._add_sample()
            return
        found = self._scan(path, "" if is_data_dir else f"{path.resolve().name}/")
        has_splits = any(file.split for file in found)
        if split == "train":
            taken = {file.path.resolve() for file in self.files if file.split != "train"}
            found = [file for file in found if file.path.resolve() not in taken] or found
        named = {file.split for file in found} - {"", UNCLEAR if len(found) == 1 else ""}
        # A flag speaks for the files of its folder, but takes for training none that stands beside a named one.
        if is_data_dir:
            is_uniform = not named and (not has_splits or len(found) == 1)
        elif split == "train":
            is_uniform = not named or (named == {split} == {name_splits([Path(path.resolve().name)])[0][0]})
        else:
            is_uniform = len(named) < 2
        if not is_uniform and not all(file.split in SPLITS for file in found):
            raise _unclear(path, found)
        if not is_uniform and split not in named:
            raise TrainingError(f"{path} holds only {' and '.join(sorted(named))} files. Pass a file as --{split}.")
        for file in found:
            if is_uniform:
                file.split, file.test_set = split, file.test_set if file.split else path
            if file.split == split or (split == "train" and not getattr(self.settings, file.split)):
                self.files.append(file)
            elif split == "train" or file.split != "train":
                self.passed_over[f"as the flags ask for other {file.split} files"].append(file.name)

    def _add_sample(self) -> None:
        # Ranges of ids make their own dev and test sets.
        self._add_parts(
            {"train": self.objective.sample["train"]} if self.settings.split else self.objective.sample, is_ours=True
        )

    def _add_parts(self, parts: Sample, is_ours: bool) -> None:
        for split, paths in parts.items():
            if split == "train" or not getattr(self.settings, split):
                self.files += [DataFile(path, path.name, split, path, is_ours=is_ours) for path in paths]

    def _scan(self, folder: Path, prefix: str) -> list[DataFile]:
        paths = []
        for path in _walk(folder, set()):
            if reason := self._reason_to_pass(path):
                self.passed_over[reason].append(prefix + path.relative_to(folder).as_posix())
            else:
                paths.append(path.relative_to(folder))
        files = [
            DataFile(folder / path, prefix + path.as_posix(), split, folder / named, is_named=False)
            for path, (split, named) in zip(paths, name_splits(paths), strict=True)
        ]
        # A file with no split of its own may be here only to be linked to, or to give tuples their words.
        serving = {file.path.resolve(): "as links give their split" for file in files if file.split}
        serving[Path(self.settings.sentences).expanduser().resolve()] = "as the file of --sentences"
        for file in [file for file in files if not file.split and file.path.resolve() in serving]:
            self.passed_over[serving[file.path.resolve()]].append(file.name)
            files.remove(file)
        if not files:
            raise TrainingError(f"The folder {folder} holds no graphs. Unpack the corpus there, or pass its files.")
        return files

    def _reason_to_pass(self, path: Path) -> str:
        name = path.name.lower()
        if path.is_dir():
            return "as earlier runs"
        if name.endswith(_ARCHIVES):
            return "as archives, which must be unpacked"
        if DOCUMENT.search(name):
            return "as documents"
        try:
            is_data = self.objective.holds_data(path, self.settings.encoding or None)
        except InputError:
            is_data = path.suffix.lower() in _TEXT
        return "" if is_data else "with no graphs"


def _walk(folder: Path, above: set[Path]) -> Iterator[Path]:
    """The files in order, through links too, without hidden ones. The folder of a run is given whole."""
    above = above | {folder.resolve()}
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "__")):
            continue
        if path.is_file() or not path.exists() or (path / WEIGHTS).exists():
            yield path
        elif path.is_dir() and path.resolve() not in above:
            yield from _walk(path, above)


def _unclear(folder: Path, files: list[DataFile]) -> TrainingError:
    flags = [f"--{file.split} {shlex.quote(os.fspath(file.path))}" for file in files if file.split in SPLITS]
    lines = [
        f"The names of some graph files in {folder} do not say their split:",
        *(f"  {file.split or UNCLEAR:<5}  {file.name}" for file in files),
        "Rename them or move them away, or pass the files and not the folder:",
        f"  {' '.join(flags) or '--train FILE --dev FILE --test FILE'}",
        "Add any unclear file that you want with --train, --dev or --test.",
    ]
    return TrainingError("\n".join(lines))
