"""`camr frames`: Chinese FrameNet labelling."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from camr.cli.exits import remark
from camr.cli.main import command_group
from camr.cli.options import Encoding, Json, Out, Output, Overrides
from camr.cli.score_tables import print_counts

if TYPE_CHECKING:
    from camr.eval.counts import Counts

app = command_group("Label Chinese FrameNet elements with cascaded CRFs.", "camr frames train --out runs/frames")


class Notation(StrEnum):
    INLINE = "inline"
    BIO = "bio"
    BIO_LAYERS = "bio-layers"


Source = Annotated[str, Argument(metavar="INPUT", help="Inline notation or BIO columns; - is standard input.")]


@app.command()
def train(
    config: Annotated[str, Argument(help="A recipe (paper, plain) or the path of a TOML file.")] = "paper",
    train: Annotated[Path | None, Option(help="Labelled sentences; by default, half of the sample.")] = None,
    test: Annotated[Path | None, Option(help="Labelled sentences to score after training.")] = None,
    odd_even: Annotated[bool, Option("--odd-even", help="Train on even sentences, test on odd ones.")] = False,
    out: Out = Path("runs/frames"),
    overrides: Overrides = None,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Train the three layers on the sentences of one frame.

    Example: camr frames train --train cfn.txt --odd-even --set templates.element=T6 --out runs/cfn
    """
    from camr.tasks.frames import load_recipe
    from camr.tasks.frames.experiment import read_data, run_experiment

    settings = load_recipe(config, overrides or ())
    corpus = read_data(train, test, odd_even=odd_even, encoding=encoding)
    size, source = len(corpus.training), train or "the model-labelled sample"
    if corpus.left_out:
        remark(
            f"Left out {corpus.left_out} of {size + corpus.left_out} training sentences, which are also test sentences."
        )
    remark(f"Training on {size} sentences of {source}, with {len(corpus.testing)} to test on.")
    scores = run_experiment(settings, corpus, out, remark)
    remark(f"The model is in {out}.")
    if scores or as_json:
        _print_scores(scores, as_json, is_training_score=corpus.tests_on_training)


@app.command()
def predict(
    model: Annotated[Path, Argument(help="The folder that training wrote.")],
    source: Source = "-",
    output: Output = None,
    format: Annotated[Notation, Option(help="The notation to write.")] = Notation.INLINE,
    encoding: Encoding = None,
) -> None:
    """Label tagged sentences whose target is marked.

    Example: echo '他 r <tgt 说 v > 明天 nt 下雨 v 。 w' | camr frames predict runs/frames
    """
    from camr.tasks.frames import Labeller, read, write

    labeller = Labeller.load(model)
    write([labeller.label(sentence) for sentence in read(source, encoding=encoding)], output, format)


@app.command()
def score(
    predicted: Annotated[str, Argument(help="The predicted sentences, in either notation.")],
    gold: Annotated[str, Argument(help="The same sentences with their gold labels.")],
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Give span precision, recall and F1 for each layer.

    Example: camr frames score predicted.txt gold.txt --json
    """
    from camr.tasks import frames

    scores = frames.score(frames.read(predicted, encoding=encoding), frames.read(gold, encoding=encoding))
    _print_scores(scores, as_json)


@app.command()
def convert(
    source: Source,
    to: Annotated[Notation, Option(help="The notation to write.")],
    output: Output = None,
    encoding: Encoding = None,
) -> None:
    """Convert between inline notation and BIO columns.

    Example: camr frames convert cfn.txt --to bio -o cfn.bio
    """
    from camr.tasks.frames import read, write

    write(read(source, encoding=encoding), output, to)


def _print_scores(scores: "dict[str, Counts]", as_json: bool, is_training_score: bool = False) -> None:
    from camr.tasks.frames.experiment import scores_as_json

    if as_json:
        print(scores_as_json(scores, is_training_score))
    else:
        print_counts("Training score" if is_training_score else "Layer", scores)
