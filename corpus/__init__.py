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
from camr.corpus.graph import Edge, Graph, NamePart, Node, Piece
from camr.corpus.io import read, write

__all__ = [
    "CamrError",
    "ConfigError",
    "Edge",
    "Graph",
    "InputError",
    "InputWarning",
    "ModelError",
    "NamePart",
    "Node",
    "OutputWarning",
    "Piece",
    "TrainingError",
    "UnwritableError",
    "read",
    "write",
]
