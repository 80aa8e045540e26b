"""The model card: a README.md with the data, the settings and the scores, in the form that the Hub shows."""

import json
import re
from collections.abc import Mapping
from importlib.metadata import version

from camr.corpus.text.output import open_output
from camr.parser.folder import without_folders
from camr.parser.training.observer import Row
from camr.parser.training.plan import RunPlan
from camr.parser.training.run import flatten

# These hold the user's paths and accounts, which do not belong on a public page.
_PRIVATE = ("data.", "wandb.", "training.layer_cache")
_PATHS = ("rules.dictionary", "rules.word_forms", "training.start_from", "network.encoder", "perceptron.conll")


def write_card(plan: RunPlan, best: Row, tests: Mapping[str, Mapping[str, float]]) -> None:
    run, objective, scores = plan.run, plan.objective, {"dev": best, **tests}
    unused = ("perceptron.",) if run.config.model == "network" else ("network.", "optimizer.")
    settings = [
        f"{key} = {json.dumps(_without_folders(value) if key in _PATHS else value, ensure_ascii=False)}"
        for key, value in flatten(run.config.model_dump())
        if not key.startswith((*_PRIVATE, *unused))
    ]
    lines = [
        "---\nlanguage: zh\nlibrary_name: camr-parser\ntags: [semantic-parsing]\n---\n",
        f"# {objective.title}\n",
        f"A {run.config.model} trained with camr-parser {version('camr-parser')}. Run it with\n",
        f"    {objective.command} FOLDER_OR_HUB_ID INPUT\n",
        "## Data\n\n| Split | Sentences |\n|---|---|",
        *(f"| {_text(name)} | {size} |" for name, size in plan.corpus.sizes.items()),
        "",
        *(f"    {line}" for line in plan.lines()),
        "\nThe model holds words of its training data. Check that data's licence before you share it.\n",
        f"## Scores\n\nEpoch {best['epoch']}, chosen on dev. Percentages, with the words given.\n",
        "| Split | " + " | ".join(heading for _, heading in objective.metrics) + " |",
        "|---" * (len(objective.metrics) + 1) + "|",
        *(
            f"| {_text(name)} | " + " | ".join(f"{100 * row[key]:.2f}" for key, _ in objective.metrics) + " |"
            for name, row in scores.items()
        ),
        "\n## Settings\n",
        *(f"    {line}" for line in settings),
    ]
    with open_output(run.folder / "README.md") as file:
        file.write("\n".join(lines) + "\n")


def _without_folders(value: str | tuple[str, ...]) -> object:
    if not isinstance(value, str):
        return [_without_folders(path) for path in value]
    return without_folders(value)


def _text(text: str) -> str:
    """A file's name must not become Markdown or HTML."""
    return re.sub(r"[\\`*_\[\]<>|&]", r"\\\g<0>", " ".join(text.split()))
