"""A training run: read the data, train, save, and score the test sentences."""

import json
from pathlib import Path

from camr.corpus.errors import CamrError
from camr.corpus.text.output import open_output
from camr.eval.counts import Counts
from camr.parser.folder import claim_folder
from camr.tasks.frames.cascade import Labeller, named_frame
from camr.tasks.frames.config import Config
from camr.tasks.frames.files import SAMPLE, read, write
from camr.tasks.frames.scoring import score
from camr.tasks.frames.sentence import Sentence, odd_even_split


def read_data(
    train: Path | None, test: Path | None, *, odd_even: bool, encoding: str | None
) -> tuple[list[Sentence], list[Sentence]]:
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
    return training, testing


def run_experiment(config: Config, training: list[Sentence], testing: list[Sentence], out: Path) -> dict[str, Counts]:
    """Train a model into `out`. With test sentences, also leave their predictions and scores there."""
    claim_folder(out)
    labeller = Labeller.train(training, config)
    labeller.save(out)
    if not testing:
        return {}
    predicted = [labeller.label(sentence) for sentence in testing]
    write(predicted, out / "test.predicted.txt")
    write(testing, out / "test.gold.txt")
    scores = score(predicted, testing)
    with open_output(out / "scores.json") as file:
        print(scores_as_json(scores), file=file)
    return scores


def scores_as_json(scores: dict[str, Counts]) -> str:
    return json.dumps({layer: counts.as_dict() for layer, counts in scores.items()})
