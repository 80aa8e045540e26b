"""`camr show`: draw graphs, or an error report."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from camr.cli.options import (
    ByCharacters,
    Common,
    Encoding,
    From,
    GoldFrom,
    Lengths,
    Missing,
    PairBy,
    Pairing,
    Sentences,
)
from camr.corpus.graph import Graph

_LEFT_OUT = "Left out: {:,} predicted graphs and {:,} gold graphs."


def show(
    source: Annotated[str, Argument(metavar="INPUT", help="Graphs in any format; - is standard input.")],
    output: Annotated[
        str, Option("--output", "-o", metavar="FILE", help="An .html page, or an .svg, .pdf or .png picture.")
    ],
    gold: Annotated[Path | None, Option(help="Gold graphs. The page becomes an error report.")] = None,
    wanted: Annotated[list[str] | None, Option("--id", metavar="ID", help="Draw this sentence. Repeatable.")] = None,
    sentences: Sentences = None,
    lengths: Lengths = None,
    missing: Annotated[Missing, Option(help="empty draws a missing prediction as an empty graph.")] = Missing.error,
    title: Annotated[str | None, Option(help="The page's heading. By default, the files' names.")] = None,
    encoding: Encoding = None,
    format: From = None,
    gold_format: GoldFrom = None,
    pair_by: Pairing = PairBy.id,
    by_characters: ByCharacters = False,
    common: Common = False,
) -> None:
    """Draw graphs as one HTML page that works offline, or one graph as a picture.

    \b
    Example: camr show parsed.txt -o graphs.html
             camr show parsed.txt --gold gold.txt -o errors.html
             camr show parsed.txt --id 12 -o figure.pdf
    """
    from camr.corpus import read
    from camr.corpus.drawing import to_svg, write_page
    from camr.corpus.drawing.choosing import find_sentence
    from camr.corpus.drawing.figures import FIGURE_ENDINGS, write_figure
    from camr.corpus.text.output import open_output

    # Refusing other endings also keeps a slip of the hand from writing a page over a corpus.
    ending = Path(output).suffix.lower()
    is_picture = ending in (".svg", *FIGURE_ENDINGS)
    if not (is_picture or ending in (".html", ".htm") or output == "-"):
        raise typer.BadParameter("give a name that ends in .html, .svg, .pdf or .png.", param_hint="--output")
    if gold and is_picture:
        raise typer.BadParameter("an error report is a page; give a name that ends in .html.", param_hint="--output")
    if len(wanted or ()) > 1 and is_picture:
        raise typer.BadParameter("a picture holds one graph; give one --id, or an .html page.", param_hint="--output")
    name = "Standard input" if source == "-" else Path(source).name

    def chosen(graphs: list[Graph], path: object) -> list[int]:
        places = [find_sentence(graphs, each, path) for each in wanted or ()] or [find_sentence(graphs, None, path)]
        return list(dict.fromkeys(places))

    if gold:
        from camr.eval.pair_files import read_pairs
        from camr.eval.pairs import on_gold_words
        from camr.eval.report import write_report

        pairs = read_pairs(
            source,
            gold,
            sentences=sentences,
            lengths=lengths,
            encoding=encoding,
            missing=missing.value,
            format=format,
            gold_format=gold_format,
            pair_by=pair_by.value,
            by_characters=by_characters,
            on_left_out=(lambda *sizes: typer.echo(_LEFT_OUT.format(*sizes), err=True)) if common else None,
        )
        pairs = [on_gold_words(*pair) for pair in pairs]
        if wanted:
            pairs = [pairs[place] for place in chosen([pair[1] for pair in pairs], gold)]
        heading = title or f"{name} against {gold.name}"
        write_report([pair[0] for pair in pairs], [pair[1] for pair in pairs], output, heading, pair_by="position")
    else:
        graphs = read(source, sentences=sentences, lengths=lengths, encoding=encoding, format=format)
        if wanted or is_picture:
            graphs = [graphs[place] for place in chosen(graphs, source)]
        if ending in FIGURE_ENDINGS:
            write_figure(graphs[0], output)
        elif is_picture:
            with open_output(output) as file:
                file.write(to_svg(graphs[0]))
        else:
            write_page(graphs, output, title or name)
    if output != "-":
        typer.echo(f"Wrote {output}", err=True)
