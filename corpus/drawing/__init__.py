"""Pictures of graphs, drawn with no system program."""

from camr.corpus.drawing.page import write_page
from camr.corpus.drawing.svg import to_svg

__all__ = ["to_svg", "write_page"]
