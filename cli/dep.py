"""`camr dep`: semantic dependencies."""

import json
from itertools import chain, islice
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from camr.cli.exits import remark
from camr.cli.main import command_group
from camr.cli.options import (
    Dev,
    Device,
    DryRun,
    Encoding,
    Json,
    Out,
    Output,
    Overrides,
    Precision,
    Resume,
    Skip,
    Test,
    Train,
)
from camr.cli.score_tables import percent, print_counts

app = command_group("Parse and score dependencies in CoNLL and CoNLL-U files.", "camr dep train --out runs/dep")


@app.command()
def train(
    config: Annotated[str | None, Argument(help="sample (the default), bert, or a TOML file.")] = None,
    train: Train = None,
    dev: Dev = None,
    test: Test = None,
    out: Out = Path("runs/dep"),
    overrides: Overrides = None,
    resume: Resume = False,
    skip: Skip = False,
    dry_run: DryRun = False,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Train a dependency parser, showing the dev scores after each epoch.

    Example: camr dep train bert --train train.conll --test test.conll --out runs/mine
    """
    from camr.cli.training import train_or_plan
    from camr.tasks.dep.training import DependencyObjective

    data = {"train": train, "dev": dev, "test": test, "skip_unreadable": skip, "encoding": encoding}
    train_or_plan(DependencyObjective(), config, data, out, overrides or (), resume, dry_run, as_json)


@app.command()
def predict(
    model: Annotated[str, Argument(help="The folder that camr dep train wrote, or a Hugging Face Hub id.")],
    source: Annotated[str, Argument(metavar="INPUT", help="CoNLL or CoNLL-U; - is standard input.")] = "-",
    output: Output = None,
    text: Annotated[bool, Option("--text", help="The input is a sentence a line, spaced or raw.")] = False,
    beam: Annotated[int | None, Option(min=1, metavar="N", help="The beam's width. Default: greedy.")] = None,
    device: Device = "auto",
    precision: Precision = "auto",
    encoding: Encoding = None,
) -> None:
    """Fill in every word's head and label, keeping the comments and the columns that hold no dependencies.

    Example: camr dep predict runs/dep test.conll -o predicted.conll
    """
    from camr.corpus.text.lines import display_name
    from camr.parser.store.hub import showing_downloads
    from camr.tasks.dep import DependencyParser, read, write

    sentences = [] if text else read(source, encoding=encoding)  # A bad file is refused before the slow load.
    with showing_downloads(remark):
        parser = DependencyParser.load(model, device=device, precision=precision)
    remark(str(parser.placement))
    parsed = parser.parse_text(source, beam=beam, encoding=encoding) if text else parser.parse(sentences, beam=beam)
    first = list(islice(parsed, 1))
    if not first:
        remark(f"warning: {display_name(source)}: there are no sentences. Check that this is the right file.")
    write(chain(first, parsed), output)


@app.command()
def score(
    predicted: Annotated[str, Argument(help="The predicted dependencies.")],
    gold: Annotated[str, Argument(help="The same words with their gold dependencies.")],
    axioms: Annotated[bool, Option("--axioms", help="Name each breach of Robinson's axioms in both files.")] = False,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Give LAS, UAS and LA over words, and labelled and unlabelled F1 over arcs.

    Example: camr dep score predicted.conll gold.conll --axioms
    """
    from camr.tasks import dep

    files = {path: dep.read(path, encoding=encoding) for path in dict.fromkeys((predicted, gold))}
    scores = dep.score(files[predicted], files[gold])
    violations = [found for sentences in files.values() for found in dep.check_axioms(sentences)] if axioms else []
    if as_json:
        listed = {"violations": [violation._asdict() for violation in violations]} if axioms else {}
        print(json.dumps({**scores.as_dict(), **listed}, ensure_ascii=False))
        return
    print(f"LAS {percent(scores.las)}  UAS {percent(scores.uas)}  LA {percent(scores.la)}  ({scores.words} words)")
    if max(scores.labelled.predicted, scores.labelled.gold) > scores.words:
        print()
        print_counts("Arcs", {"Labelled": scores.labelled, "Unlabelled": scores.unlabelled})
    if axioms:
        print("\n" + ("\n".join(map(str, violations)) or "Every sentence meets the four axioms."))
