"""Gather the training, dev and test graphs that a config names, and say what was found."""

import hashlib
import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import NamedTuple

from camr.corpus.errors import InputError, TrainingError
from camr.corpus.graph import Graph
from camr.corpus.io import iter_graphs
from camr.parser.config import DataSettings
from camr.parser.model import ADDED
from camr.parser.store.learnt import NOTHING, Learnt, sentence_hash
from camr.parser.training.data.copies import COPIES, has_words, repeats_text, without_copies
from camr.parser.training.data.finding import DataFile, PassedOver, find_files
from camr.parser.training.data.id_ranges import divide, parse_ranges
from camr.parser.training.data.overlap import ALLOW_REMEDY, Exclusions, Overlap, checks_learning, separate
from camr.parser.training.objective import Objective

# Not the run's seed, so that runs with different seeds are compared on the same sentences.
_HOLDOUT_SEED = 0
_FAULTS_LISTED = 50
_UNRECORDED = (
    "The starting model has no full record of its sentences, so any sentence whose words it has all met counts as one."
)


class Begun(NamedTuple):
    """The data of a run that is being resumed."""

    fingerprint: str
    own_fingerprint: str
    exclusions: Exclusions


@dataclass(frozen=True)
class Corpus:
    train: list[Graph]
    dev: list[Graph]
    tests: dict[str, list[Graph]]
    files: dict[str, list[DataFile]]  # By `train`, `dev` or a test set's name.
    passed_over: PassedOver
    overlap: dict[str, Overlap]  # For dev and each test set.
    remarks: list[str]  # They name no file, since they go on a card that is shared.
    added: int  # How many of the training graphs, the last ones, are the added sample's.
    fingerprint: str  # Of training and dev, before any sentence was left out.
    own_fingerprint: str  # Of the user's own files, and how they are divided.
    depends_on_release: bool  # Whether another release may have made other data of the same files.
    exclusions: Exclusions

    def marked_train(self) -> list[Graph]:
        """The training graphs as a learner takes them."""
        own = len(self.train) - self.added
        return self.train[:own] + [replace(graph, metadata=(ADDED,)) for graph in self.train[own:]]

    @property
    def sizes(self) -> dict[str, int]:
        return {name: len(graphs) for name, graphs in {"train": self.train, "dev": self.dev, **self.tests}.items()}


@dataclass(frozen=True)
class _Gathered:
    """The splits as the files give them."""

    files: dict[str, list[DataFile]]
    graphs: dict[str, list[Graph]]
    own: int  # How many of the training graphs, the first ones, are not the added sample's.
    inherited: frozenset[str]  # The hashes of those sentences here that a starting model may have trained on.
    passed_over: PassedOver
    remarks: list[str]
    own_fingerprint: str
    depends_on_release: bool


def load_corpus(
    settings: DataSettings,
    objective: Objective,
    note: Callable[[str], None],
    begun: Begun | None = None,
    inherited: Learnt = NOTHING,
) -> Corpus:
    """`note` hears of each graph that is skipped. `inherited` is what a starting model has learnt."""
    return _separated(_gather(settings, objective, note, begun, inherited), settings, begun, inherited)


def _gather(
    settings: DataSettings, objective: Objective, note: Callable[[str], None], begun: Begun | None, inherited: Learnt
) -> _Gathered:
    sample = objective.sample
    passed_over: PassedOver = defaultdict(list)
    files = _read(settings, objective, passed_over)
    remarks = _refuse_or_skip_faults(files, settings.skip_unreadable, bool(begun), note)
    sets = {split: [file for file in files if file.split == split] for split in ("train", "dev")} | _test_sets(files)
    graphs = {name: [graph for file in own for graph in file.graphs] for name, own in sets.items()}
    for name, own in sets.items():
        if own and not graphs[name]:
            raise TrainingError(f"There are no graphs in {own[0].path}. Pass a corpus as --{own[0].split}.")
    if [file.path for file in sets["train"]] == list(sample["train"]):
        remarks.append(f"The training data is {objective.sample_name}.")
    of_sample = {file for file in files if any(file.path in paths for paths in sample.values())}
    own_files = (file for file in (*sets["train"], *sets["dev"]) if file not in of_sample)
    division = settings.holdout, settings.split, settings.add_sample, bool(of_sample)
    own_fingerprint = _fingerprint((graph for file in own_files for graph in file.graphs), ascii(division))
    held = {graph.words for own in graphs.values() for graph in own}
    learnt = frozenset(sentence_hash(words) for words in held if inherited.may_include(words))
    if not graphs["dev"]:
        avoided = begun.exclusions.unscored if begun else frozenset() if settings.allow_overlap else learnt
        graphs["train"], graphs["dev"] = hold_out(graphs["train"], settings.holdout, remarks.append, avoided)
    own_size = len(graphs["train"])
    if settings.add_sample:
        added = [graph for path in sample["train"] for graph in iter_graphs(path) if graph.words not in held]
        graphs["train"] += added
        remarks.append(f"Adding {len(added)} sentences of {objective.sample_name} to training (data.add_sample).")
    depends_on_release = settings.add_sample or bool(of_sample) or COPIES in passed_over
    return _Gathered(sets, graphs, own_size, learnt, passed_over, remarks, own_fingerprint, depends_on_release)


def _separated(found: _Gathered, settings: DataSettings, begun: Begun | None, inherited: Learnt) -> Corpus:
    sets, files = dict(found.graphs), [file for own in found.files.values() for file in own]
    train = sets.pop("train")
    asked = [name for name in sets if settings.allow_overlap or checks_learning(found.files[name], files)]
    doubt = [] if inherited.is_complete else [_UNRECORDED]
    try:
        apart = separate(train, sets, asked, found.inherited, begun and begun.exclusions)
    except TrainingError as error:
        raise TrainingError(" ".join((str(error), *doubt))) from None
    own = sum(apart.is_taught[: found.own])
    if not own:
        problem = "Every training sentence is also in dev or test, so none is left to train on"
        raise TrainingError(f"{problem}. Pass other sentences for dev and test, {ALLOW_REMEDY}")
    tests = dict(apart.scored)
    train, dev = list(compress(train, apart.is_taught)), tests.pop("dev")
    remarks = found.remarks + doubt + apart.remarks()
    choosing = {sentence_hash(graph.words) for graph in dev}
    for name, graphs in tests.items():
        if 2 * (shared := sum(sentence_hash(graph.words) in choosing for graph in graphs)) > len(graphs):
            remarks.append(f"Warning: {shared:,} sentences of {name} are in dev too, which chooses the best epoch.")
    described = found.files, found.passed_over, apart.overlap, remarks
    fingerprint = _fingerprint((*found.graphs["train"], *found.graphs["dev"]))
    origin = fingerprint, found.own_fingerprint, found.depends_on_release
    return Corpus(train, dev, tests, *described, len(train) - own, *origin, apart.exclusions)


def _fingerprint(graphs: Iterable[Graph], heading: str = "") -> str:
    digest = hashlib.sha256(heading.encode())
    for graph in graphs:
        digest.update(ascii((graph.words, graph.nodes, graph.edges, graph.top)).encode())
    return digest.hexdigest()


def hold_out(
    graphs: Sequence[Graph], share: float, note: Callable[[str], None], avoided: frozenset[str] = frozenset()
) -> tuple[list[Graph], list[Graph]]:
    """Split off a dev set, of sentences whose hashes are not `avoided`. Copies of one sentence stay on one side."""
    sentences = list(dict.fromkeys(graph.words for graph in graphs))
    if len(sentences) < 2:
        raise TrainingError("One sentence cannot be both trained on and held out. Pass more, or pass --dev.")
    count = min(max(round(share * len(sentences)), 1), len(sentences) - 1)
    held = set(random.Random(_HOLDOUT_SEED).sample(sentences, count))
    new = [words for words in sentences if sentence_hash(words) not in avoided]
    if new and not held.issubset(new):
        # Half of them at most, since they are what the run has to teach.
        held = set(random.Random(_HOLDOUT_SEED).sample(new, min(count, (len(new) + 1) // 2)))
    dev = [graph for graph in graphs if graph.words in held]
    note(f"No dev file: holding out {len(dev)} of {len(graphs)} sentences, the same ones in every run.")
    return [graph for graph in graphs if graph.words not in held], dev


def refuse_or_skip(faults: Sequence[InputError], skip: bool, note: Callable[[str], None]) -> None:
    if faults and not skip:
        raise _refusal(faults, "Mend them, or leave out those for training with --skip-unreadable.")
    for fault in faults:
        note(f"Skipped: {fault}")


def _read(settings: DataSettings, objective: Objective, passed_over: PassedOver) -> list[DataFile]:
    ranges, encoding = parse_ranges(settings.split) if settings.split else None, settings.encoding or None
    found = find_files(settings, objective, passed_over)
    texts = [file for file in found if file.is_ours or has_words(file, encoding)]
    for file in texts:
        file.graphs = list(objective.read(file.path, DataSettings() if file.is_ours else settings, file.faults.append))
    for file in [file for file in found if file not in texts]:
        if repeats_text(file, texts, encoding, passed_over):
            found.remove(file)
        else:
            file.graphs = list(objective.read(file.path, settings, file.faults.append))
    files = without_copies(found, passed_over)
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
        f"{file.split} (faults: {len(file.faults):,})."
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
