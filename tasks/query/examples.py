"""Files of questions: tab-separated lines, or GeoQuery's records of `id:`, `nl:`, `mrl:` and `productions:`."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from camr.corpus.errors import InputError
from camr.corpus.text.lines import read_lines
from camr.corpus.text.output import open_output
from camr.tasks.query.meanings import NONTERMINAL, Meaning, Production, normal_form, parse_production, spell

UNPARSED = "(unparsed)"
_FIELD = re.compile(r"(id|nl|mrl|productions)\s*:(.*)")
_LIKE_A_FORM = re.compile(r"[A-Za-z0-9_]\((?:[A-Za-z0-9_]+\(|')")
PathLike = str | os.PathLike[str]


@dataclass(frozen=True, slots=True)
class Example:
    """A question, with its logical form if it has one, and the productions that its file lists."""

    question: str
    form: str | None = None
    productions: Meaning = ()
    id: str = field(default="", compare=False)
    path: str = field(default="", compare=False)
    line: int = field(default=0, compare=False)

    def fault(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, path=self.path, line=self.line)


def read(path: PathLike, *, ids: PathLike | None = None, encoding: str | None = None) -> list[Example]:
    """The examples of a file, or those that the file `ids` lists. Examples with no `id:` count from 0."""
    lines = [(number, line) for number, line in enumerate(read_lines(path, encoding), 1) if line.strip()]
    reader = _records if lines and _FIELD.match(lines[0][1].strip()) else _rows
    examples = list(reader(lines, str(path)))
    return examples if ids is None else _select(examples, path, ids, encoding)


def write(examples: Iterable[Example], path: PathLike | None = None) -> None:
    """Write a line for each example: its question, a tab, and its logical form or `(unparsed)`."""
    with open_output(path) as file:
        for example in examples:
            file.write(f"{' '.join(example.question.split())}\t{example.form or UNPARSED}\n")


def _rows(lines: list[tuple[int, str]], path: str) -> Iterator[Example]:
    for index, (number, line) in enumerate(lines):
        question, *rest = (_unquote(cell.strip()) for cell in line.rstrip().split("\t"))
        rest = [cell for cell in rest if cell]
        if not question or len(rest) > 1:
            problem = f"the line has {len(rest) + 1} columns" if question else "the question is empty"
            raise InputError(problem, "Write a question, a tab and its logical form.", path=path, line=number)
        if _LIKE_A_FORM.search(question):
            remedy = "Write the question first, and a tab between it and its form."
            raise InputError("a logical form stands in the question's column", remedy, path=path, line=number)
        yield Example(question, _form("".join(rest), path, number), (), str(index), path, number)


def _unquote(cell: str) -> str:
    """Undo a spreadsheet's quoting."""
    return cell[1:-1].replace('""', '"').strip() if re.fullmatch(r'"(?:[^"]|"")*"', cell) else cell


def _records(lines: list[tuple[int, str]], path: str) -> Iterator[Example]:
    records: list[tuple[dict[str, tuple[int, str]], list[Production]]] = []
    for number, line in lines:
        if match := _FIELD.match(line.strip()):
            if not records or match[1] == "id" or match[1] in records[-1][0]:
                records.append(({}, []))
            records[-1][0][match[1]] = (number, match[2].strip())
            continue
        try:
            records[-1][1].append(parse_production(line))
        except ValueError as error:
            remedy = f"Write id:, nl:, mrl:, productions: or a line like {NONTERMINAL}State -> ({{ state ( all ) }})."
            raise InputError(str(error), remedy, path=path, line=number) from None
    for index, (fields, productions) in enumerate(records):
        first = min(number for number, _ in fields.values())
        blank = (first, "")
        question = fields.get("nl", blank)[1]
        if not question:
            raise InputError("the record has no question", "Give it on a line that starts nl:.", path=path, line=first)
        try:
            spell(productions)
        except ValueError as error:
            remedy = "List the productions of one logical form, top down and left to right."
            raise InputError(str(error), remedy, path=path, line=first) from None
        number, form = fields.get("mrl", blank)
        name = fields.get("id", blank)[1] or str(index)
        yield Example(question, _form(form, path, number), tuple(productions), name, path, first)


def _form(text: str, path: str, line: int) -> str | None:
    try:
        return None if text in ("", UNPARSED) else normal_form(text)
    except ValueError as error:
        remedy = "Write one term, such as answer(capital(stateid('utah')))."
        raise InputError(f"the logical form is malformed: {error}", remedy, path=path, line=line) from None


def _select(examples: list[Example], path: PathLike, ids: PathLike, encoding: str | None) -> list[Example]:
    by_id: dict[str, Example] = {}
    for example in examples:
        if by_id.setdefault(example.id, example) is not example:
            raise example.fault(f"id {example.id} is used twice", "Give each record its own id.")
    chosen: dict[str, Example] = {}
    for number, line in enumerate(read_lines(ids, encoding), 1):
        for name in line.split():
            if name not in by_id or name in chosen:
                problem = f"id {name} is listed twice" if name in chosen else f"{path} has no id {name}"
                raise InputError(problem, "List ids of that file, each once.", path=ids, line=number)
            chosen[name] = by_id[name]
    return list(chosen.values())
