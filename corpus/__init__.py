"""Aligned graphs and the files that hold them."""

from camr.corpus.errors import (
    CamrError,
    ConfigError,
    InputError,
    InputWarning,
    ModelError,
    OutputWarning,
    TrainingError,
    UnwritableError,
)
from camr.corpus.facts.entities import Entity
from camr.corpus.facts.events import Event, Role
from camr.corpus.facts.values import Value
from camr.corpus.graph import Edge, Graph, NamePart, Node, Piece
from camr.corpus.io import read, write

__all__ = [
    "CamrError",
    "ConfigError",
    "Edge",
    "Entity",
    "Event",
    "Graph",
    "InputError",
    "InputWarning",
    "ModelError",
    "NamePart",
    "Node",
    "OutputWarning",
    "Piece",
    "Role",
    "TrainingError",
    "UnwritableError",
    "Value",
    "read",
    "write",
]
