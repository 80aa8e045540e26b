"""What the model that a run starts from has learnt already."""

import warnings
from contextlib import suppress
from pathlib import Path

from camr.corpus.errors import CamrError
from camr.parser.config import Config
from camr.parser.store.folder import RECORD, SavedModel, read_manifest, reading_model
from camr.parser.store.hub import locate_model
from camr.parser.store.learnt import NOTHING, Learnt
from camr.parser.training.data.corpus import load_corpus
from camr.parser.training.objective import Objective
from camr.parser.training.run import Run


def starting_model(config: Config) -> SavedModel | None:
    if not config.training.start_from:
        return None
    folder = locate_model(config.training.start_from)
    return SavedModel(folder, read_manifest(folder, ["network"]))


def learnt_by(model: SavedModel | None, objective: Objective, below: tuple[Path, ...] = ()) -> Learnt:
    """`below` are the folders of the models that descend from it."""
    if model is None:
        return NOTHING
    with reading_model(model.folder):
        learnt = Learnt.of_network(model.manifest)
    if not learnt.is_complete and (model.folder / RECORD).is_file() and model.folder.resolve() not in below:
        with suppress(CamrError, OSError), warnings.catch_warnings(action="ignore"):
            return _from_its_run(model.folder, objective, (*below, model.folder.resolve())) or learnt
    return learnt


def _from_its_run(folder: Path, objective: Objective, below: tuple[Path, ...]) -> Learnt | None:
    """A model that lacks the record can have it made, while its run's data is where it was."""
    run = Run.read(folder)
    settings = run.config.data.model_copy(update={"allow_overlap": True})
    corpus = load_corpus(settings, objective, lambda _: None, run.begun)
    if not run.begun or run.begun.fingerprint != corpus.fingerprint:
        return None
    older = learnt_by(starting_model(run.config), objective, below)
    return older.extended(graph.words for graph in corpus.train)
