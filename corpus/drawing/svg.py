"""Write a laid-out graph as SVG. Nothing in it has an id, so any number of pictures can share a page."""

from collections.abc import Callable
from functools import cache
from importlib.resources import files

from camr.corpus.drawing.cells import Cell
from camr.corpus.drawing.labels import RELATION_WORDS, Label, Verdicts, label_graph
from camr.corpus.drawing.layout import ARROW, Hop, Layout, lay_out
from camr.corpus.drawing.text import escape
from camr.corpus.drawing.words import WordStrip
from camr.corpus.graph import Anchor, Graph, format_anchor

_LEAST_WRAP = 640
_BADGES = {"missing": "m-3.5 0h7", "extra": "m-3.5 0h7m-3.5-3.5v7"}


def to_svg(graph: Graph) -> str:
    """A standalone picture of a graph under its words. It has its own background, so it reads on any theme."""
    layout, labels = _arrange(graph, None)
    strip = WordStrip(graph.words, max(layout.width, _LEAST_WRAP))
    width, height = max(layout.width, strip.width), layout.height + strip.height
    indent, words_indent = (width - layout.width) / 2, (width - strip.width) / 2

    def lights(anchor: Anchor) -> str:
        patches = strip.lights(anchor, words_indent - indent)
        return patches and f'<g transform="translate(0 -{strip.height})">{patches}</g>'

    rule = f'<path class="rule" d="M0 {strip.height}H{width:.0f}"/>' if graph.words else ""
    return (
        f"{_opening(width, height, ''.join(graph.words) or graph.id)}<style>{_style()}</style>"
        f'<rect width="{width:.0f}" height="{height:.0f}" rx="8" fill="#fff"/>{strip.draw(words_indent)}{rule}'
        f'<g transform="translate({indent:.0f} {strip.height})">{_parts(layout, labels, lights)}</g></svg>\n'
    )


def draw_for_page(graph: Graph, name: str, verdicts: Verdicts | None = None) -> str:
    """The graph alone, for a page that supplies the style sheet and the words."""
    layout, labels = _arrange(graph, verdicts)
    return f"{_opening(layout.width, layout.height, name)}{_parts(layout, labels, lambda _: '')}</svg>"


@cache
def _style() -> str:
    return (files("camr.corpus.drawing") / "templates" / "graph.css").read_text(encoding="utf-8")


def _arrange(graph: Graph, verdicts: Verdicts | None) -> tuple[Layout, list[Label]]:
    nodes, edges = label_graph(graph, verdicts)
    return lay_out(graph, [label.size for label in nodes], [label.size for label in edges]), nodes + edges


def _opening(width: float, height: float, name: str) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="camr-graph" width="{width:.0f}" height="{height:.0f}" '
        f'viewBox="0 0 {width:.0f} {height:.0f}" role="group" aria-label="{escape(name)}">'
    )


def _parts(layout: Layout, labels: list[Label], lights: Callable[[Anchor], str]) -> str:
    """Nodes and edges row by row, which is the order that the Tab key follows."""
    cells: list[tuple[Cell, list[Hop]]] = [*((cell, []) for cell in layout.nodes), *layout.routes]
    parts = sorted(zip(cells, labels, strict=False), key=lambda part: (part[0][0].row, part[0][0].place))
    return "".join(_part(label, cell, hops, lights(label.anchor)) for (cell, hops), label in parts)


def _part(label: Label, cell: Cell, hops: list[Hop], lights: str) -> str:
    attributes = f' data-anchor="{format_anchor(label.anchor)}"' if label.anchor else ""
    if label.verdict.twin is not None:
        attributes += f' data-twin="{label.verdict.twin}"'
    left, top = cell.x - cell.width / 2, cell.y - cell.height / 2
    radius = 6 if hops or label.anchor else 14
    badge = ""
    if label.verdict.itself:
        badge = _badge(label.verdict.itself, *((left, top + 9) if hops else (left + 2, top + 2)))
    return (
        f'<g class="{label.classes}" tabindex="0"{attributes}><title>{escape(label.description)}</title>{_wire(hops)}'
        f'<rect class="box" x="{left:.0f}" y="{top:.0f}" '
        f'width="{cell.width:.0f}" height="{cell.height}" rx="{radius}"/>'
        f"{_lines(label, cell)}{badge}{lights}</g>"
    )


def _lines(label: Label, cell: Cell) -> str:
    drawn = ""
    y = cell.y - sum(line.font.height for line in label.lines) / 2
    for line in label.lines:
        font = line.font
        mark = f" {line.mark}" if line.mark else ""
        if font is RELATION_WORDS or mark:
            drawn += (
                f'<rect class="chip{mark}" x="{cell.x - line.width / 2 - 4:.0f}" y="{y + 1:.0f}" '
                f'width="{line.width + 8:.0f}" height="{font.height - 1}" rx="4"/>'
            )
        if mark and not label.verdict.itself:
            drawn += _badge(line.mark, cell.x - line.width / 2 - 9, y + (font.height + 1) / 2)
        baseline = y + font.height / 2 + 0.38 * font.size
        drawn += f'<text class="{font.name}{mark}" x="{cell.x:.0f}" y="{baseline:.0f}">{escape(line.text)}</text>'
        y += font.height
    return drawn


def _badge(mark: str, x: float, y: float) -> str:
    return (
        f'<circle class="{mark}" cx="{x:.0f}" cy="{y:.0f}" r="7"/>'
        f'<path class="sign" d="M{x:.0f} {y:.0f}{_BADGES[mark]}"/>'
    )


def _wire(hops: list[Hop]) -> str:
    if not hops:
        return ""
    path = ""
    back = ARROW if hops[-1].end < hops[-1].start else -ARROW
    for hop in hops:
        from_x, to_x, start, leave, arrive, end = hop
        path += f"M{from_x:.0f} {start:.0f}"
        if round(from_x) != round(to_x):
            middle = f"{(leave + arrive) / 2:.0f}"
            path += f"V{leave:.0f}C{from_x:.0f} {middle} {to_x:.0f} {middle} {to_x:.0f} {arrive:.0f}"
        path += f"V{end + back if hop is hops[-1] else end:.0f}"
    return f'<path class="wire" d="{path}"/><path class="tip" d="M{to_x:.0f} {end:.0f}l-3.5 {back}h7z"/>'
