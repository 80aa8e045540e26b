"""A graph as PDF or PNG, for a paper. vl-convert draws the SVG in the system's fonts, and embeds them in a PDF."""

import os
import re
from pathlib import Path

from camr.corpus.drawing.svg import to_svg
from camr.corpus.errors import CamrError
from camr.corpus.graph import Graph
from camr.corpus.text.output import replacing
from camr.corpus.text.strings import has_chinese

FIGURE_ENDINGS = ".pdf", ".png"
_SCALE, _MOST_PIXELS = 3, 50_000_000
_ONE_CHARACTER = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="16" height="16">'
    '<text y="12" font-family="sans-serif">{}</text></svg>'
)


def write_figure(graph: Graph, path: str | os.PathLike[str]) -> None:
    import vl_convert

    picture = to_svg(graph)
    # With no font for them, any two characters come out alike: as boxes, or as nothing.
    if has_chinese(picture) and len({vl_convert.svg_to_png(_ONE_CHARACTER.format(char)) for char in "这的"}) == 1:
        remedy = (
            "Install one, such as Noto Sans CJK (the package fonts-noto-cjk on Debian and Ubuntu), or write an .svg."
        )
        raise CamrError(f"this computer has no Chinese font, so the figure would lack its text. {remedy}")
    if Path(path).suffix.lower() == ".pdf":
        content = vl_convert.svg_to_pdf(picture)
    else:
        width, height = map(int, re.findall(r'viewBox="0 0 (\d+) (\d+)"', picture)[0])
        scale = min(_SCALE, (_MOST_PIXELS / (width * height)) ** 0.5)
        if scale < 1:
            raise CamrError(f"the picture is {width:,} by {height:,} points, too large for a PNG. Write a .pdf.")
        content = vl_convert.svg_to_png(picture, scale)
    with replacing(path) as scratch:
        scratch.write_bytes(content)
