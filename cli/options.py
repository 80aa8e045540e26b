"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from camr.corpus.formats import WRITERS

Format = StrEnum("Format", list(WRITERS))  # type: ignore[misc]


class Missing(StrEnum):
    error = "error"
    empty = "empty"


Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The input's encoding if in doubt, such as gb18030 or big5."),
]
Sentences = Annotated[
    Path | None,
    typer.Option("--sentences", metavar="FILE", help="The words for tuples: id<TAB>words lines, or a corpus."),
]
Lengths = Annotated[
    Path | None,
    typer.Option("--lengths", metavar="FILE", help="The sentence lengths for tuples: id<TAB>count lines."),
]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write here, whole or not at all, and not to standard output."),
]
Json = Annotated[bool, typer.Option("--json", help="Print the scores as one JSON object, with fractions.")]
Device = Annotated[str, typer.Option(metavar="NAME", help="auto, cpu, mps, cuda or cuda:N.")]
Precision = Annotated[str, typer.Option(metavar="NAME", help="auto, fp32, bf16, fp16 or int8.")]

Train = Annotated[list[Path] | None, typer.Option(metavar="PATH", help="A file or a folder of them. Repeatable.")]
Dev = Annotated[list[Path] | None, typer.Option(metavar="PATH", help="Picks the best epoch. Else a share is held out.")]
Test = Annotated[list[Path] | None, typer.Option(metavar="PATH", help="Scored once, with the best model.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="A new or empty folder for the model.")]
Overrides = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A setting. Repeatable.")]
Resume = Annotated[bool, typer.Option("--resume", help="Go on with the run in --out.")]
Skip = Annotated[bool, typer.Option("--skip-unreadable", help="Name each graph that cannot be used, and go on.")]
