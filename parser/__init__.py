"""Train a parser, load it and parse with it."""

from camr.parser.api import Parser
from camr.parser.training.entry import train
from camr.parser.training.observer import Observer

__all__ = ["Observer", "Parser", "train"]
