"""Train a parser, load it, parse with it and share it."""

from camr.parser.api import Parser
from camr.parser.sharing import export
from camr.parser.training.entry import train
from camr.parser.training.observer import Observer

__all__ = ["Observer", "Parser", "export", "train"]
