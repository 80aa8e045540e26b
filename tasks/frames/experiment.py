"""A training run: read the data, train, save, and score the test sentences."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from camr.corpus.errors import CamrError, TrainingError
from camr.corpus.text.output import open_output
from camr.eval.counts import Counts
from camr.parser.store.lock import claiming
from camr.tasks.frames.cascade import Labeller, named_frame
from camr.tasks.frames.config import Config
from camr.tasks.frames.files import SAMPLE, read, write
from camr.tasks.frames.scoring import score
from camr.tasks.frames.sentence import Sentence, bare_text, odd_even_split


class Corpus(NamedTuple):
    training: list[Sentence]
    testing: list[Sentence]
    left_out: int  # Training sentences that are also test sentences.
    tests_on_training: bool  # One file was given for both, so its scores are training scores.


def read_data(train: Path | None, test: Path | None, *, odd_even: bool, encoding: str | None) -> Corpus:
    """The training and the test sentences. Without a training file, they are the two halves of the sample."""
    if odd_even and test:
        raise CamrError("--odd-even and --test both name the test sentences. Give only one of them.")
    training = read(train, encoding=encoding) if train else read(SAMPLE)
    training, testing = odd_even_split(training) if odd_even or not train else (training, [])
    if not training:
        raise testing[0].error("one sentence cannot be split", "Add sentences, or leave out --odd-even.")
    if test:
        testing = read(test, encoding=encoding)
    named_frame([*training, *testing])
    if train and test and "-" not in (str(train), str(test)) and train.samefile(test):
        return Corpus(training, testing, 0, tests_on_training=True)
    tested = set(map(bare_text, testing))
    kept = [sentence for sentence in training if bare_text(sentence) not in tested]
    if not kept:
        raise TrainingError(
            f"Every training sentence is also in {testing[0].path}, so none is left to train on. "
            "Test on other sentences, or give one file as both --train and --test for a training score."
        )
    return Corpus(kept, testing, len(training) - len(kept), tests_on_training=False)


def run_experiment(config: Config, corpus: Corpus, out: Path, report: Callable[[str], object]) -> dict[str, Counts]:
    """Train a model into `out`. With test sentences, also leave their predictions and scores there."""
    with claiming(out):
        labeller = Labeller.train(corpus.training, config)
        labeller.write_into(out)
    if labeller.config.rules != config.rules:
        named = labeller.frame or "a frame with no name that lacks its elements. If it is 陈述, write <tgt=陈述 inline"
        report(f"The rules are for the frame 陈述, and are not applied to {named}.")
    elif config.rules and not labeller.frame:
        report("The frame has no name but has the elements of 陈述, whose rules apply. The recipe plain has none.")
    if not corpus.testing:
        return {}
    predicted = [labeller.label(sentence) for sentence in corpus.testing]
    write(predicted, out / "test.predicted.txt")
    write(corpus.testing, out / "test.gold.txt")
    scores = score(predicted, corpus.testing)
    with open_output(out / "scores.json") as file:
        print(scores_as_json(scores, corpus.tests_on_training), file=file)
    return scores


def scores_as_json(scores: dict[str, Counts], is_training_score: bool) -> str:
    label = {"training_score": True} if is_training_score else {}
    return json.dumps({**{layer: counts.as_dict() for layer, counts in scores.items()}, **label})
