"""`camr dep`: semantic dependencies."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from camr.cli.options import Encoding, Output

if TYPE_CHECKING:
    from camr.tasks.dep import Scores

app = typer.Typer(
    help="Parse and score dependencies in CoNLL and CoNLL-U files.\n\nExample: camr dep train --out runs/dep",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Files = list[Path] | None


@app.command()
def train(
    config: Annotated[str | None, typer.Argument(help="sample (the default), bert, or a TOML file.")] = None,
    train: Annotated[Files, typer.Option(metavar="FILE", help="A CoNLL or CoNLL-U file. Repeatable.")] = None,
    dev: Annotated[Files, typer.Option(metavar="FILE", help="Picks the best epoch. Default: a held-out share.")] = None,
    test: Annotated[Files, typer.Option(metavar="FILE", help="Scored once, after training.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new or empty folder for the model.")] = Path("runs/dep"),
    changes: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a setting, as in camr train.")
    ] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on with the run in --out.")] = False,
    skip_unreadable: Annotated[
        bool, typer.Option("--skip-unreadable", help="Name and leave out sentences with missing or circular heads.")
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Train a dependency parser, showing the dev scores after each epoch.

    Example: camr dep train bert --train train.conll --test test.conll --out runs/mine
    """
    from camr.cli.progress import Display
    from camr.parser.training.entry import override
    from camr.tasks.dep import training

    flags = {"data.skip_unreadable": skip_unreadable, "data.encoding": encoding}
    overrides = [*(changes or ()), *(override(key, value) for key, value in flags.items() if value)]
    with Display(training.DependencyObjective.metrics) as display:
        training.train(
            config,
            train=train or (),
            dev=dev or (),
            test=test or (),
            out=out,
            overrides=overrides,
            resume=resume,
            observer=display,
        )


@app.command()
def predict(
    model: Annotated[str, typer.Argument(help="The folder that camr dep train wrote, or a Hugging Face Hub id.")],
    source: Annotated[str, typer.Argument(metavar="INPUT", help="CoNLL or CoNLL-U; - is standard input.")] = "-",
    output: Output = None,
    text: Annotated[bool, typer.Option("--text", help="The input is a sentence a line, spaced or raw.")] = False,
    beam: Annotated[int | None, typer.Option(min=1, metavar="N", help="The beam's width. Default: greedy.")] = None,
    device: Annotated[str, typer.Option(metavar="NAME", help="auto, cpu, mps, cuda or cuda:N.")] = "auto",
    precision: Annotated[str, typer.Option(metavar="NAME", help="auto, fp32, bf16 or fp16.")] = "auto",
    encoding: Encoding = None,
) -> None:
    """Fill in every word's head and label, keeping the other columns and the comments.

    Example: camr dep predict runs/dep test.conll -o predicted.conll
    """
    from camr.tasks.dep import DependencyParser, read, write

    sentences = [] if text else read(source, encoding=encoding)  # A bad file is refused before the slow load.
    parser = DependencyParser.load(model, device=device, precision=precision)
    parsed = parser.parse_text(source, beam=beam, encoding=encoding) if text else parser.parse(sentences, beam=beam)
    write(parsed, output)


@app.command()
def score(
    predicted: Annotated[str, typer.Argument(help="The predicted dependencies.")],
    gold: Annotated[str, typer.Argument(help="The same words with their gold dependencies.")],
    axioms: Annotated[
        bool, typer.Option("--axioms", help="Name each sentence, of either file, that breaks one of Robinson's axioms.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object, with scores as fractions.")] = False,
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
    _print_scores(scores)
    if axioms:
        print("\n" + ("\n".join(map(str, violations)) or "Every sentence meets the four axioms."))


def _print_scores(scores: "Scores") -> None:
    print(f"LAS {100 * scores.las:.2f}  UAS {100 * scores.uas:.2f}  LA {100 * scores.la:.2f}  ({scores.words} words)")
    if max(scores.labelled.predicted, scores.labelled.gold) > scores.words:
        print(f"\n{'Arcs':<10} Precision  Recall      F1  Matched  Predicted    Gold")
        for name, arcs in (("Labelled", scores.labelled), ("Unlabelled", scores.unlabelled)):
            shares = f"{100 * arcs.precision:10.2f}{100 * arcs.recall:8.2f}{100 * arcs.f1:8.2f}"
            print(f"{name:<10}{shares}{arcs.matched:9}{arcs.predicted:11}{arcs.gold:8}")
