"""`camr query`: database questions to logical forms."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from camr.cli.exits import remark
from camr.cli.main import command_group
from camr.cli.options import Encoding, Json, Out, Output, Overrides
from camr.cli.score_tables import print_counts

if TYPE_CHECKING:
    from camr.eval.counts import Counts

app = command_group("Turn database questions into logical forms.", "camr query train --out runs/query")


@app.command()
def train(
    config: Annotated[
        str | None,
        Argument(help="A TOML file, or sample, geoquery or geoquery-plain. With --data-dir alone, geoquery."),
    ] = None,
    train: Annotated[Path | None, Option(help="Questions with their logical forms.")] = None,
    names: Annotated[Path | None, Option(help="Words with the names they stand for.")] = None,
    test: Annotated[Path | None, Option(help="Questions to score after training.")] = None,
    data_dir: Annotated[Path | None, Option(help="The folder of the files that the recipe names.")] = None,
    out: Out = Path("runs/query"),
    overrides: Overrides = None,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Train a parser. With no data, train on the sample.

    Example: camr query train --train questions.tsv --names names.tsv --out runs/query
    """
    from camr.tasks.query.runs import configure, read_corpus, run

    settings = configure(config, overrides or (), data_dir, train=train, names=names, test=test)
    corpus = read_corpus(settings.data, data_dir, encoding)
    if not settings.data.train:
        remark("No training file was given: training on the model-labelled sample.")
    counts = run(settings, corpus, out, remark)
    if counts is not None:
        _print_score(counts, as_json, is_training_score=corpus.tests_on_training)


@app.command()
def predict(
    model: Annotated[Path, Argument(help="The folder that training wrote.")],
    source: Annotated[str, Argument(metavar="INPUT", help="Questions; - is standard input.")] = "-",
    output: Output = None,
    ids: Annotated[Path | None, Option(help="A file of the ids to take from INPUT.")] = None,
    min_probability: Annotated[float | None, Option(min=0, max=1, help="Less probable forms are unparsed.")] = None,
    encoding: Encoding = None,
) -> None:
    """Print each question, a tab, and its logical form or (unparsed).

    Example: echo 湖南的省会是哪里 | camr query predict runs/query
    """
    from camr.corpus.text.lines import display_name
    from camr.tasks.query import QueryParser, read, write

    predicted = QueryParser.load(model).predict(read(source, ids=ids, encoding=encoding), min_probability)
    if not predicted:
        remark(f"warning: {display_name(ids or source)}: there are no questions. Check that this is the right file.")
    write(predicted, output)
    parsed = sum(example.form is not None for example in predicted)
    remark(f"{parsed} parsed, {len(predicted) - parsed} unparsed.")


@app.command()
def score(
    predicted: Annotated[str, Argument(help="What `camr query predict` wrote.")],
    gold: Annotated[str, Argument(help="The same questions with their right forms.")],
    ids: Annotated[Path | None, Option(help="A file of the ids to take from GOLD.")] = None,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Give exact-match precision, recall and F1.

    Example: camr query score predicted.tsv gold.tsv --json
    """
    from camr.corpus.errors import InputError
    from camr.tasks import query

    guesses, truths = query.read(predicted, encoding=encoding), query.read(gold, ids=ids, encoding=encoding)
    if not truths:
        raise InputError("the file gives no questions", "Give the gold questions and their forms.", path=ids or gold)
    _print_score(query.score(guesses, truths), as_json)


def _print_score(counts: "Counts", as_json: bool, is_training_score: bool = False) -> None:
    if as_json:
        label = {"training_score": True} if is_training_score else {}
        typer.echo(json.dumps({"exact_match": counts.as_dict(), "unparsed": counts.gold - counts.predicted, **label}))
    else:
        print_counts("Training score" if is_training_score else "Metric", {"Exact match": counts})
