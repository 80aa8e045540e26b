"""`camr predict`."""

import gc
import os
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from camr.cli.exits import remark
from camr.cli.options import Device, Encoder, Encoding, Format, Jobs, Output, Precision, SentenceFormat
from camr.corpus.errors import CamrError, InputError, OutputWarning
from camr.corpus.graph import Graph
from camr.corpus.text.lines import display_name


def predict(
    model: Annotated[str, Argument(help="zh-base, the folder that training wrote, or a Hugging Face Hub id.")],
    input: Annotated[
        str, Argument(help="Sentences: plain lines, CSV, TSV, JSON, CoNLL or a corpus; - is standard input.")
    ] = "-",
    output: Output = None,
    format: Annotated[
        Format, Option(help="json also gives confidences and offsets; facts, who did what to whom.")
    ] = Format["camr"],
    beam: Annotated[int | None, Option(min=1, metavar="N", help="Default: 1; for a perceptron, 8.")] = None,
    segmented: Annotated[
        bool | None,
        Option("--segmented/--raw", help="Keep the words as spaced, or split them. Default: told from the spaces."),
    ] = None,
    split_sentences: Annotated[
        bool | None,
        Option(
            "--split-sentences/--no-split-sentences",
            help="Take each line as a paragraph, or give it one graph. Default: paragraphs for zh-base and its kin.",
        ),
    ] = None,
    terms: Annotated[
        Path | None,
        Option(metavar="FILE", help="Terms to keep whole: one on each line, with an optional tab and type."),
    ] = None,
    doubtful: Annotated[
        int | None, Option(min=1, metavar="N", help="Keep only the N sentences that are most worth correcting.")
    ] = None,
    device: Device = "auto",
    precision: Precision = "auto",
    conll: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="The input's dependencies, for a perceptron trained with CoNLL. Repeatable."),
    ] = None,
    encoding: Encoding = None,
    input_format: Annotated[
        SentenceFormat | None, Option("--from", help="The input's format. Default: told from its content.")
    ] = None,
    column: Annotated[str | None, Option(metavar="NAME", help="The sentences' column, or key in JSON.")] = None,
    ensemble: Annotated[
        list[str] | None,
        Option(metavar="MODEL", help="Another model of the same data, whose scores are averaged in. Repeatable."),
    ] = None,
    encoder: Encoder = "",
    jobs: Jobs = None,
) -> None:
    """Parse sentences into aligned graphs, in input order.

    Example: echo 他把书放在桌子上。 | camr predict zh-base
    """
    gc.disable()  # Loading makes a great many objects, which each collection would look through.
    from camr.cli.allocator import keep_tensors_off_the_heap
    from camr.corpus.io import write
    from camr.parser import Parser
    from camr.parser.chunks import useful_jobs
    from camr.parser.doubtful import most_doubtful
    from camr.parser.files import parse_file
    from camr.parser.store.folder import MANIFEST
    from camr.parser.store.hub import locate_model, showing_downloads
    from camr.parser.text.term_lists import read_terms

    refused = written = 0

    def report(error: InputError) -> None:
        nonlocal refused
        refused += 1
        remark(f"error: {error}")

    def count(graph: Graph) -> Graph:
        nonlocal written
        written += 1
        return graph

    if (Path(input) / MANIFEST).is_file():
        raise CamrError(f"{input} is a model, not a file of sentences. To parse with both, pass it as --ensemble.")
    if str(terms) == input == "-":
        raise CamrError("The terms and the sentences cannot both come from standard input. Give one as a file.")
    known = read_terms(terms, encoding) if terms else None
    with showing_downloads(remark):
        sources = [locate_model(name) for name in (model, *(ensemble or ()))]
        parser = Parser.load(
            sources, device=device, precision=precision, conll=conll or (), encoder=encoder, terms=known
        )
    if parser.placement.precision == "int8":
        # torch would keep a kernel for each of a thousand shapes of batch, which seldom come again.
        os.environ.setdefault("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "16")
        keep_tensors_off_the_heap()
    if "transformers" in sys.modules:  # Only that way of loading leaves garbage: copies of the encoder.
        gc.collect()
    gc.freeze()  # Or each full collection looks through all that torch and the model hold.
    gc.enable()
    remark(str(parser.placement))
    graphs = parse_file(
        parser,
        input,
        report,
        beam=beam,
        segmented=segmented,
        split=split_sentences,
        encoding=encoding,
        format=input_format,
        column=column,
        jobs=jobs or useful_jobs(parser.placement),
    )
    if doubtful:
        graphs = iter(most_doubtful(parser, graphs, doubtful))
    try:
        write(map(count, graphs), output, format.value)
    except OutputWarning as error:
        if not refused:
            raise
        remark(f"error: {error}")
    if refused:
        others = "The choice is from the others." if doubtful else "All others were written."
        rest = others if written else "Nothing was parsed."
        raise CamrError(f"{refused} of the sentences could not be parsed, as listed above. {rest}")
    if not written:
        which = "that the model has not learnt" if doubtful else "in it"
        remark(f"warning: {display_name(input)}: there are no sentences {which}. Check that this is the right file.")
