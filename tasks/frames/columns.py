"""BIO columns, a word a line: the word, its tag, its position, then the labels in one column or in three."""

from collections.abc import Sequence
from dataclasses import replace

from camr.corpus.errors import InputError
from camr.tasks.frames.sentence import AFTER, BEFORE, LAYERS, OUTSIDE, TARGET, Sentence, Span, split_label

_UNLABELLED, _JOINED, _SPLIT = 3, 4, 6
# Chen et al. print the outside label both as a letter and as a digit.
_OUTSIDE = (OUTSIDE, "0")


def is_row(text: str) -> bool:
    """Whether a line is a row of columns. An inline sentence always closes its target with `>`."""
    fields = text.split()
    return len(fields) >= _UNLABELLED and fields[2] in (BEFORE, TARGET, AFTER) and ">" not in "".join(fields[1:])


def parse_columns(lines: Sequence[str], path: str = "", first_line: int = 1) -> Sentence:
    rows = [line.split() for line in lines]
    spans: list[Span] = []
    for index, row in enumerate(rows):
        line = first_line + index
        if len(row) not in (_UNLABELLED, _JOINED, _SPLIT) or len(row) != len(rows[0]):
            raise InputError(
                f"the row has {len(row)} columns" + (f" after rows of {len(rows[0])}" if index else ""),
                "Give every row its word, tag and position, then no label, one joined label or three labels.",
                path=path,
                line=line,
            )
        continues = bool(spans) and spans[-1].end == index
        boundary, labels = _label(row, continues, path, line)
        if boundary == "B":
            spans.append(Span(index, index + 1, *labels))
        elif boundary == "I" and continues and list(spans[-1].labels) == labels:
            spans[-1] = replace(spans[-1], end=index + 1)
        elif boundary == "I":
            raise InputError(
                f"I-{'-'.join(labels)} does not continue a span with these labels",
                "Begin a span with B-, and give all its words the same labels.",
                path=path,
                line=line,
            )
    words, tags = tuple(row[0] for row in rows), tuple(row[1] for row in rows)
    sentence = Sentence(words, tags, tuple(spans), path=path, line=first_line)
    for line, (row, position) in enumerate(zip(rows, sentence.positions, strict=True), first_line):
        if row[2] != position:
            raise InputError(
                f"the position of '{row[0]}' is '{row[2]}', not '{position}'",
                "Write q before the target, tgt on it and h after it, and leave a blank line between sentences.",
                path=path,
                line=line,
            )
    return sentence


def _label(row: list[str], continues: bool, path: str, line: int) -> tuple[str, list[str]]:
    """A row's boundary (B, I or O) and the labels of its span."""
    if len(row) == _UNLABELLED:
        return ("I" if continues else "B", [TARGET]) if row[2] == TARGET else (OUTSIDE, [])
    first, *upper = row[_UNLABELLED:]
    if all(label in _OUTSIDE for label in (first, *upper)):
        return OUTSIDE, []
    boundary, _, label = first.partition("-")
    if boundary not in ("B", "I"):
        raise InputError(
            f"'{' '.join(row[_UNLABELLED:])}' is not a BIO label",
            "Begin it with B- or I-, or write O in every label column.",
            path=path,
            line=line,
        )
    # The target and the markers repeat their name in the upper columns.
    if Span(0, 1, label).is_element or any(other != label for other in upper):
        label = "-".join((label, *upper))
    return boundary, split_label(label, path, line)


def format_columns(sentence: Sentence, *, joined: bool) -> str:
    columns = [sentence.column(layer) for layer in LAYERS]
    if joined:
        columns = columns[:1]
        for span in sentence.elements:
            for index in range(span.start, span.end):
                columns[0][index] += f"-{span.phrase}-{span.function}"
    rows = zip(sentence.words, sentence.tags, sentence.positions, *columns, strict=True)
    return "".join("\t".join(row) + "\n" for row in rows)
