"""Let a small corpus of CAMR learn from the sample first, through the ready model where that fits."""

import random
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from camr.corpus.graph import Graph, forward_role
from camr.corpus.io import iter_graphs
from camr.corpus.sample import sample_files
from camr.corpus.text.strings import has_chinese
from camr.parser.config import Config
from camr.parser.model import ADDED
from camr.parser.ready import READY_FOLDER, READY_NAME
from camr.parser.store.folder import read_manifest
from camr.parser.store.hub import locate_model
from camr.parser.store.learnt import Learnt, sentence_hash
from camr.parser.training.settling import SHAPE

# The gain shrinks as a corpus grows, and a score on all of CAMR 1.0 or 2.0 should compare with published ones.
_MOST_SENTENCES = 5000
_LEAST_SHARED_ROLES = 0.95
_ADDED_FOR_EACH = 3  # So that a run's time stays in proportion to its own corpus.


def with_first_stage(
    config: Config, train: Sequence[Graph], scored: Sequence[Graph], chosen: Collection[str]
) -> Config:
    """`training.sample_first` stays true only where it applies. `chosen` holds the keys that the user set."""
    has_other_start = config.training.start_from or config.data.add_sample
    if config.training.sample_first and config.model == "network" and not has_other_start:
        ready = read_manifest(READY_FOLDER, ["network"])
        learnt = Learnt.from_json(ready["learnt"])
        is_new = 2 * sum(learnt.may_include(graph.words) for graph in train) < len(train)
        if is_new and len(train) <= _MOST_SENTENCES and _is_camr(train, ready["vocabulary"]["roles"]):
            # No sentence may leave a score for the sake of a default.
            is_unseen = not any(learnt.may_include(graph.words) for graph in scored)
            may_start = is_unseen and _fits(ready["settings"], config, chosen)
            return config.revised("training", start_from=READY_NAME if may_start else "")
    return config.revised("training", sample_first=False)


def _fits(ready: Mapping[str, object], config: Config, chosen: Collection[str]) -> bool:
    """Whether starting from the ready model would undo none of the user's choices."""
    kept = "encoder", *(key for key in SHAPE if f"network.{key}" in chosen)
    return (
        all(getattr(config.network, key) == ready[key] for key in kept)
        and set(config.rules.enabled) >= set(Config().rules.enabled)
        and locate_model(READY_NAME) == READY_FOLDER  # A folder of the user's may have that name.
    )


def first_stage_graphs(config: Config, train: Sequence[Graph], scored: Sequence[Graph]) -> list[Graph]:
    """What a network that cannot start from the ready model trains on beside its corpus. They are always the same."""
    if not config.training.sample_first or config.training.start_from:
        return []
    held = {sentence_hash(graph.words) for graph in (*train, *scored)}
    graphs = [graph for path in sample_files() for graph in iter_graphs(path) if sentence_hash(graph.words) not in held]
    drawn = random.Random(0).sample(graphs, min(len(graphs), _ADDED_FOR_EACH * len(train)))
    return [replace(graph, metadata=(ADDED,)) for graph in drawn]


def first_stage_remarks(config: Config, added: Sequence[Graph]) -> list[str]:
    if not config.training.sample_first:
        return []
    way = f"Adding {len(added):,} sentences of" if added else f"Starting from {READY_NAME}, which learnt"
    return [f"{way} the model-labelled sample of camr-parser. To train without it, set training.sample_first=false."]


def _is_camr(graphs: Sequence[Graph], sample_roles: Collection[str]) -> bool:
    known = set(map(forward_role, sample_roles))
    roles = [forward_role(edge.role) for graph in graphs for edge in graph.edges]
    is_chinese = 2 * sum(has_chinese("".join(graph.words)) for graph in graphs) > len(graphs)
    return is_chinese and sum(role in known for role in roles) >= _LEAST_SHARED_ROLES * len(roles)
