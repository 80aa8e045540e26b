"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from camr.corpus.formats import BY_NAME, READERS, WRITERS

Format = StrEnum("Format", list(WRITERS))  # type: ignore[misc]
GraphFormat = StrEnum("GraphFormat", list(READERS))  # type: ignore[misc]
SentenceFormat = StrEnum("SentenceFormat", list(BY_NAME))  # type: ignore[misc]


class PairBy(StrEnum):
    id = "id"
    position = "position"


class Missing(StrEnum):
    error = "error"
    empty = "empty"


From = Annotated[GraphFormat | None, Option("--from", help="The input's format. Default: told from its content.")]
GoldFrom = Annotated[GraphFormat | None, Option("--gold-from", help="The gold file's format.")]
Pairing = Annotated[PairBy, Option("--pair-by", help="position pairs the graphs in order, whatever their ids.")]
ByCharacters = Annotated[
    bool, Option("--by-characters", help="Compare anchors as characters, so the words may differ.")
]
Common = Annotated[bool, Option("--common", help="Take only the ids that every file has.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="Of every input with no byte-order mark: gb18030, say.")]
Sentences = Annotated[Path | None, Option(metavar="FILE", help="Words for tuples: id<TAB>words lines, or a corpus.")]
Lengths = Annotated[Path | None, Option(metavar="FILE", help="Sentence lengths for tuples: id<TAB>count lines.")]
Output = Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write here, whole or not at all.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object; scores are fractions.")]
Device = Annotated[str, Option(metavar="NAME", help="auto, cpu, mps, cuda or cuda:N.")]
Encoder = Annotated[str, Option(metavar="DIR", help="The model's frozen encoder, if it is not where the model says.")]
Precision = Annotated[str, Option(metavar="NAME", help="auto, fp32, bf16, fp16 or int8.")]

Train = Annotated[list[Path] | None, Option(metavar="PATH", help="A file or a folder of them. Repeatable.")]
Dev = Annotated[list[Path] | None, Option(metavar="PATH", help="Picks the best epoch. Else a share is held out.")]
Test = Annotated[list[Path] | None, Option(metavar="PATH", help="Scored once, at the end. Repeatable.")]
Out = Annotated[Path, Option(metavar="DIR", help="A new or empty folder for the model.")]
Overrides = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="A setting. Repeatable.")]
Resume = Annotated[bool, Option("--resume", help="Go on with the run in --out.")]
Skip = Annotated[bool, Option("--skip-unreadable", help="Name each graph that cannot be used, and go on.")]
DryRun = Annotated[bool, Option("--dry-run", help="Print the splits, the overlap and the device, and do not train.")]
Jobs = Annotated[int | None, Option(min=1, metavar="N", help="Processes. Default: up to one a core, for a large file.")]
