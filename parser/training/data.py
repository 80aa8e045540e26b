"""Gather the training, dev and test graphs that a config names, and say what was found."""

import hashlib
import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from camr.corpus.errors import InputError, TrainingError
from camr.corpus.graph import Graph
from camr.corpus.io import iter_graphs
from camr.parser.config import DataSettings
from camr.parser.model import ADDED
from camr.parser.training.copies import COPIES, has_words, repeats_text, without_copies
from camr.parser.training.finding import DataFile, PassedOver, find_files
from camr.parser.training.id_ranges import divide, parse_ranges
from camr.parser.training.objective import Objective, Sample
from camr.parser.training.overlap import check_overlap, count_overlap

# Not the run's seed, so that runs with different seeds are compared on the same sentences.
_HOLDOUT_SEED = 0
_FAULTS_LISTED = 50


@dataclass(frozen=True)
class Corpus:
    train: list[Graph]
    dev: list[Graph]
    tests: dict[str, list[Graph]]
    files: dict[str, list[DataFile]]  # By `train`, `dev` or a test set's name.
    passed_over: PassedOver
    overlap: dict[str, int]  # The sentences of dev and of each test set that occur in training.
    remarks: list[str]
    added: int = 0  # How many of the training graphs, the last ones, are the added sample's.

    def marked_train(self) -> list[Graph]:
        """The training graphs as a learner takes them."""
        own = len(self.train) - self.added
        return self.train[:own] + [replace(graph, metadata=(ADDED,)) for graph in self.train[own:]]

    @property
    def sizes(self) -> dict[str, int]:
        return {name: len(graphs) for name, graphs in {"train": self.train, "dev": self.dev, **self.tests}.items()}

    def fingerprint(self) -> str:
        digest = hashlib.sha256()
        for graph in (*self.train, *self.dev):
            digest.update(ascii((graph.words, graph.nodes, graph.edges, graph.top)).encode())
        return digest.hexdigest()


def load_corpus(
    settings: DataSettings, objective: Objective, note: Callable[[str], None], begun_on: str = ""
) -> Corpus:
    """`note` hears of each graph that is skipped. `begun_on` is the fingerprint of a run that is being resumed."""
    corpus = _load(settings, objective, objective.samples[0], note, bool(begun_on), keep_copies=False)
    if not begun_on or begun_on == corpus.fingerprint():
        return corpus
    # A run must go on as it began: perhaps on an earlier sample, or before copies were counted once.
    ways = list(product(objective.samples, (False, True) if COPIES in corpus.passed_over else (False,)))[1:]
    earlier = (_load(settings, objective, sample, lambda _: None, True, keep_copies) for sample, keep_copies in ways)
    return next((each for each in earlier if each.fingerprint() == begun_on), corpus)


def _load(
    settings: DataSettings,
    objective: Objective,
    sample: Sample,
    note: Callable[[str], None],
    has_begun: bool,
    keep_copies: bool,
) -> Corpus:
    """A run that `has_begun` is warned where a new one is refused."""
    passed_over: PassedOver = defaultdict(list)
    files = _read(settings, objective, sample, passed_over, keep_copies)
    remarks = _refuse_or_skip_faults(files, settings.skip_unreadable, has_begun, note)
    sets = {split: [file for file in files if file.split == split] for split in ("train", "dev")} | _test_sets(files)
    tests = {name: [graph for file in own for graph in file.graphs] for name, own in sets.items()}
    for name, own in sets.items():
        if own and not tests[name]:
            raise TrainingError(f"There are no graphs in {own[0].path}. Pass a corpus as --{own[0].split}.")
    train, dev = tests.pop("train"), tests.pop("dev")
    if [file.path for file in sets["train"]] == list(sample["train"]):
        remarks.append(f"The training data is {objective.sample_name}.")
    if not dev:
        train, dev = hold_out(train, settings.holdout, remarks.append)
    own_size = len(train)
    if settings.add_sample:
        held = {graph.words for graphs in (train, dev, *tests.values()) for graph in graphs}
        added = [graph for path in sample["train"] for graph in iter_graphs(path) if graph.words not in held]
        train += added
        remarks.append(f"Adding {len(added)} sentences of {objective.sample_name} to training (data.add_sample).")
    overlap = count_overlap(train, {"dev": dev, **tests})
    is_allowed = settings.allow_overlap or has_begun
    for name, shared in overlap.items():
        remarks += check_overlap(name, sets[name], files, shared, is_allowed)
    for name, shared in count_overlap(dev, tests).items():
        if 2 * shared > len(tests[name]):
            remarks.append(f"Warning: {shared:,} sentences of {name} are in dev too, which chooses the best epoch.")
    return Corpus(train, dev, tests, sets, passed_over, overlap, remarks, len(train) - own_size)


def hold_out(graphs: Sequence[Graph], share: float, note: Callable[[str], None]) -> tuple[list[Graph], list[Graph]]:
    """Split off a dev set. Copies of one sentence stay on one side."""
    sentences = list(dict.fromkeys(graph.words for graph in graphs))
    if len(sentences) < 2:
        raise TrainingError("One sentence cannot be both trained on and held out. Pass more, or pass --dev.")
    count = min(max(round(share * len(sentences)), 1), len(sentences) - 1)
    held = set(random.Random(_HOLDOUT_SEED).sample(sentences, count))
    dev = [graph for graph in graphs if graph.words in held]
    note(f"No dev file: holding out {len(dev)} of {len(graphs)} sentences, the same ones in every run.")
    return [graph for graph in graphs if graph.words not in held], dev


def refuse_or_skip(faults: Sequence[InputError], skip: bool, note: Callable[[str], None]) -> None:
    if faults and not skip:
        raise _refusal(faults, "Mend them, or leave out those for training with --skip-unreadable.")
    for fault in faults:
        note(f"Skipped: {fault}")


def _read(
    settings: DataSettings, objective: Objective, sample: Sample, passed_over: PassedOver, keep_copies: bool
) -> list[DataFile]:
    ranges, encoding = parse_ranges(settings.split) if settings.split else None, settings.encoding or None
    found = find_files(settings, objective, sample, passed_over)
    texts = [file for file in found if has_words(file, encoding)]
    for file in texts:
        file.graphs = list(objective.read(file.path, settings, file.faults.append))
    for file in [file for file in found if file not in texts]:
        if not keep_copies and repeats_text(file, texts, encoding, passed_over):
            found.remove(file)
        else:
            file.graphs = list(objective.read(file.path, settings, file.faults.append))
    files = found if keep_copies else without_copies(found, passed_over)
    return divide(files, ranges, encoding) if ranges else files


def _refuse_or_skip_faults(
    files: list[DataFile], skip: bool, has_begun: bool, note: Callable[[str], None]
) -> list[str]:
    scored = [fault for file in files if file.split != "train" for fault in file.faults]
    if scored and skip and not has_begun:
        problem = "Only training graphs are skipped: a score without some dev or test graphs compares with no other"
        raise _refusal(scored, f"{problem}. Mend them, or remove them from the file and say so beside the score.")
    refuse_or_skip([fault for file in files for fault in file.faults], skip, note)
    return [
        f"{'Warning: the scores leave out' if file.split != 'train' else 'Leaving out'} what cannot be read in "
        f"{file.name} (faults: {len(file.faults):,})."
        for file in files
        if file.faults
    ]


def _refusal(faults: Sequence[InputError], remedy: str) -> TrainingError:
    listed = [str(fault) for fault in faults[:_FAULTS_LISTED]]
    if len(faults) > len(listed):
        listed.append(f"... and {len(faults) - len(listed)} more, which camr check lists.")
    return TrainingError("\n".join((f"{len(faults)} of the graphs cannot be used:", *listed, remedy)))


def _test_sets(files: Sequence[DataFile]) -> dict[str, list[DataFile]]:
    """A lone set is `test`. Each of several takes as much of the end of its path as tells them apart."""
    sets: defaultdict[Path, list[DataFile]] = defaultdict(list)
    for file in files:
        if file.split == "test":
            sets[file.test_set].append(file)
    if len(sets) < 2:
        return dict(zip(["test"], sets.values(), strict=False))
    stems = [(*path.absolute().parent.parts[1:], path.name if path.is_dir() else _stem(path)) for path in sets]
    for depth in (1, 2, 3):
        names = ["/".join(parts[-depth:]) for parts in stems]
        if len({*names, "train", "dev"}) == len(names) + 2:
            return dict(zip(names, sets.values(), strict=True))
    return {f"{path.name} ({number})": own for number, (path, own) in enumerate(sets.items(), 1)}


def _stem(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem
