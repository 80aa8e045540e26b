"""The model card: a README.md with the data, the settings and the scores, in the form that the Hub shows."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.metadata import version
from itertools import groupby
from operator import itemgetter

from camr.corpus.text.output import open_output
from camr.parser.store.folder import CARD
from camr.parser.training.observer import TRAINED_ON, Row, score_text
from camr.parser.training.plan import RunPlan
from camr.parser.training.reports.shared_settings import shared_settings
from camr.parser.training.run import Stage, flatten


def write_card(plan: RunPlan, best: Row, tests: Mapping[str, Mapping[str, float]]) -> None:
    """Only its last section names files, and an export leaves that out."""
    run, objective, scores = plan.run, plan.objective, {"dev": best | plan.marks("dev"), **tests}
    # A run that was over may since have been resumed with other settings, which did nothing.
    settings = {key: run.stages[-1].settings.get(key, value) for key, value in flatten(shared_settings(run.config))}
    lines = [
        "---\nlanguage: zh\nlibrary_name: camr-parser\ntags: [semantic-parsing]\n---\n",
        f"# {objective.title}\n",
        f"A {run.config.model} trained with camr-parser {version('camr-parser')}. Run it with\n",
        f"    {objective.command} FOLDER_OR_HUB_ID INPUT\n",
        "## Data\n\n| Split | Sentences |\n|---|---|",
        *(f"| {_text(name)} | {size} |" for name, size in plan.corpus.sizes.items()),
        "",
        *_indented(plan.count_lines()),
        "\nThe model holds words of its training data. Check that data's licence before you share it.\n",
        f"## Scores\n\nEpoch {best['epoch']}, chosen on dev. Percentages, with the words given.\n",
        *_score_table(scores, objective.metrics),
        "\n## Settings\n",
        *_indented(f"{key} = {_value(value)}" for key, value in settings.items()),
        "",
        *_indented(_stage_lines(run.stages, settings)),
        "\n## Files\n",
        *_indented(plan.file_lines()),
    ]
    with open_output(run.folder / CARD) as file:
        file.write("\n".join(lines) + "\n")


def _score_table(scores: Mapping[str, Mapping[str, float]], metrics: Sequence[tuple[str, str]]) -> list[str]:
    table = [["Split", *(heading for _, heading in metrics)]]
    table += [[_text(name), *(score_text(row, key) for key, _ in metrics)] for name, row in scores.items()]
    if any(TRAINED_ON in row for row in scores.values()):
        notes = (
            f"Training score: {row[TRAINED_ON]:,} sentences were learnt" if TRAINED_ON in row else ""
            for row in scores.values()
        )
        table = [[*cells, note] for cells, note in zip(table, ("Note", *notes), strict=True)]
    heading, *rows = (f"| {' | '.join(cells)} |" for cells in table)
    return [heading, "|---" * len(table[0]) + "|", *rows]


def _stage_lines(stages: Sequence[Stage], settings: Mapping[str, object]) -> Iterator[str]:
    """Where it ran, and with what other settings, if it was resumed with changes."""
    said = []
    for stage in stages:
        others = (
            f"{key} = {_value(value)}" for key, value in stage.settings.items() if settings.get(key, value) != value
        )
        said.append((" ".join((stage.placement, ", ".join(others))).strip(), stage.first_epoch))
    distinct = [next(group) for _, group in groupby(said, itemgetter(0))]
    for text, epoch in distinct:
        if text:
            yield f"From epoch {epoch}: {text}" if len(distinct) > 1 else text


def _indented(lines: Iterable[str]) -> Iterator[str]:
    return (f"    {line}" for line in lines)


def _value(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _text(text: str) -> str:
    """A file's name must not become Markdown or HTML."""
    return re.sub(r"[\\`*_\[\]<>|&]", r"\\\g<0>", " ".join(text.split()))
