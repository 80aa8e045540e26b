"""A training run from a recipe: find the data, train, save and test."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from camr.configs.loading import load_config
from camr.corpus.errors import ConfigError, InputError, TrainingError
from camr.eval.counts import Counts
from camr.parser.store.lock import claiming
from camr.tasks.extras import require
from camr.tasks.query.examples import Example, read, write
from camr.tasks.query.scoring import score
from camr.tasks.query.settings import RECIPES, Config, Data
from camr.tasks.query.training import train
from camr.tasks.query.words import bare_text

SAMPLE = RECIPES / "sample"


class Corpus(NamedTuple):
    train: list[Example]
    names: list[Example]
    test: list[Example]
    tests_on_training: bool  # One file was given for both, so its score is a training score.


def configure(recipe: str | None, overrides: Sequence[str], data_dir: Path | None, **files: Path | None) -> Config:
    """A recipe with its overrides. `files` replace the recipe's files of the same key, and their lists of ids."""
    given = {key: str(path if str(path) == "-" else path.absolute()) for key, path in files.items() if path}
    recipe = recipe or ("geoquery" if data_dir and "train" not in given else "sample")
    settings = [f"data.{key}={json.dumps(path, ensure_ascii=False)}" for key, path in given.items()]
    config = load_config(recipe, Config, [*overrides, *settings], recipes=RECIPES)
    overridden = {override.partition("=")[0].strip() for override in overrides}
    whole_files = {f"{key}_ids": None for key in given if key != "names" and f"data.{key}_ids" not in overridden}
    return config.model_copy(update={"data": config.data.model_copy(update=whole_files)})


def read_corpus(data: Data, data_dir: Path | None = None, encoding: str | None = None) -> Corpus:
    """The files that a recipe names, relative to `data_dir`. With no training file, the sample."""

    def find(name: str) -> Path:
        path = Path(name) if name == "-" else (data_dir or Path()) / name
        if name != "-" and not path.exists():
            raise InputError("there is no such file", "Check the path, and --data-dir if a recipe names it.", path=path)
        return path

    def examples(name: str | None, ids: str | None, sample: str) -> list[Example]:
        if name is None:
            return [] if data.train else read(SAMPLE / sample)
        found = read(find(name), ids=find(ids) if ids else None, encoding=encoding)
        if not found:
            raise InputError("the file gives no questions", "Give a file that holds some.", path=find(ids or name))
        return found

    if data_dir and not data.train:
        raise ConfigError("The recipe names no file to read from --data-dir. Give --train, or the recipe geoquery.")
    training = examples(data.train, data.train_ids, "train.tsv")
    names = examples(data.names, None, "names.tsv")
    test = examples(data.test, data.test_ids, "test.tsv")
    is_one_file = bool(data.train and data.test and "-" not in (data.train, data.test)) and (
        Path(training[0].path).samefile(test[0].path)
    )
    return Corpus(training, names, test, is_one_file and {e.line for e in training} == {e.line for e in test})


def without_tested(training: Sequence[Example], test: Sequence[Example]) -> list[Example]:
    """The training questions that are not among the test questions."""
    tested = {bare_text(example.question) for example in test}
    return [example for example in training if bare_text(example.question) not in tested]


def run(config: Config, corpus: Corpus, folder: Path, report: Callable[[str], object]) -> Counts | None:
    """Train into a new folder. If there are test questions, write their predictions there and score them."""
    require("nltk")
    score(corpus.test, corpus.test)  # A test question with no form should fail before the training, not after it.
    training = corpus.train if corpus.tests_on_training else without_tested(corpus.train, corpus.test)
    if not training:
        raise TrainingError(
            f"Every training question is also in {corpus.test[0].path}, so none is left to train on. "
            "Test on other questions, or give one file as both --train and --test for a training score."
        )
    if left_out := len(corpus.train) - len(training):
        report(f"Left out {left_out} of {len(corpus.train)} training questions, which are also test questions.")
    with claiming(folder):
        parser = train(training, corpus.names, config, report)
        parser.write_into(folder)
    report(f"Saved the model in {folder}.")
    if not corpus.test:
        return None
    predicted = parser.predict(corpus.test)
    write(predicted, folder / "test.predicted.tsv")
    return score(predicted, corpus.test)
