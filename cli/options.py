"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from camr.corpus.formats import WRITERS

Format = StrEnum("Format", list(WRITERS))  # type: ignore[misc]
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
