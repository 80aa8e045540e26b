"""Sort a saved network's labels, with the weights that go by their numbers. It then parses as it did."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from camr.parser.network.inputs.vocabulary import RARE_KINDS, Vocabulary
from camr.parser.network.modules.outline import CONCEPT_TAGS


def sort_labels(manifest: Mapping[str, Any], weights: dict[str, np.ndarray]) -> dict[str, Any]:
    """The manifest's new tables. `weights` are changed to match."""
    old = Vocabulary.from_json(manifest["vocabulary"])
    characters, concepts = _order(old.characters, 1), _order(old.concepts, len(RARE_KINDS))
    rules, inserts = _order(old.rules), _order(old.inserts)
    tags = [0, *(1 + place for place in inserts)]
    anchored_and_implicit = [2 * place + is_implicit for place in concepts for is_implicit in (0, 1)]
    rows = {
        "reader.characters": characters,
        "tagger.rules.output": rules,
        "actions.word_concepts": anchored_and_implicit,
        "actions.concepts": anchored_and_implicit,
        "actions.inserts": inserts or [0],
        **{f"actions.outline.{table}.{tag:d}": tags for table in ("outputs", "meanings") for tag in CONCEPT_TAGS},
    }
    for name in weights:
        if order := rows.get(name.removesuffix(".weight").removesuffix(".bias")):
            weights[name] = weights[name][order]
    numbers = {place: number for number, place in enumerate(rules)}
    new = Vocabulary(
        [old.characters[place] for place in characters],
        old.uses,
        [old.rules[place] for place in rules],
        [old.inserts[place] for place in inserts],
        old.roles,
        [old.concepts[place] for place in concepts],
        old.use_tallies,
        {text: {numbers[rule]: count for rule, count in tally.items()} for text, tally in old.text_rules.items()},
    )
    return {"vocabulary": new.to_json()}


def _order(labels: Sequence[object], fixed: int = 0) -> list[int]:
    """The labels' places, in sorted order after the `fixed` first."""
    return [*range(fixed), *sorted(range(fixed, len(labels)), key=lambda place: repr(labels[place]))]
