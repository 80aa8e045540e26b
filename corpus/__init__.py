"""Aligned graphs and the files that hold them."""

from camr.corpus.errors import CamrError, InputError
from camr.corpus.graph import Edge, Graph, NamePart, Node, Piece
from camr.corpus.io import read, write

__all__ = ["CamrError", "Edge", "Graph", "InputError", "NamePart", "Node", "Piece", "read", "write"]
