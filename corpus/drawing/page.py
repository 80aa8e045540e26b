"""One self-contained HTML page of graphs, with a card for each sentence."""

import base64
import json
import os
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import jinja2

from camr.corpus.drawing.labels import DOUBT
from camr.corpus.drawing.svg import draw_for_page
from camr.corpus.graph import Graph
from camr.corpus.text.output import holds_something, open_output

_TEMPLATES = Path(__file__).parent / "templates"


@dataclass(frozen=True)
class Card:
    """A sentence as the page's script receives it.

    `pictures` is the result of `pack`. A search looks in `terms` as well as in the id and the words, `keys` are what
    the cards can be sorted by, and `figures` are names and values for the card's heading.
    """

    id: str
    words: Sequence[str]
    pictures: str
    terms: list[str]
    keys: dict[str, float]
    figures: list[tuple[str, str]] = field(default_factory=list)


def write_page(graphs: Sequence[Graph], path: str | os.PathLike[str], title: str = "Graphs") -> None:
    """Write an HTML page of graphs that works offline. The file appears whole or not at all."""
    cards = [
        Card(graph.id, graph.words, pack({"": draw_for_page(graph, "Graph")}), search_terms(graph), sort_keys(graph))
        for graph in graphs
    ]
    write_cards(cards, path, _TEMPLATES / "page.html", title=title)


def write_cards(cards: Sequence[Card], path: str | os.PathLike[str], template: Path, **context: object) -> None:
    """Fill `template`, which is page.html or extends it."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, _TEMPLATES]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"default": vars, "separators": (",", ":")}
    doubts = any("confidence" in card.keys for card in cards)
    with open_output(path) as file:
        if cards or not holds_something(path):
            page = environment.get_template(template.name)
            file.writelines(page.generate(cards=cards, doubts=doubts, doubt=DOUBT, **context))


def pack(pictures: Mapping[str, str]) -> str:
    """SVGs by caption, compressed. The browser unpacks only those that are scrolled to."""
    return base64.b64encode(zlib.compress(json.dumps(list(pictures.items())).encode())).decode()


def search_terms(*graphs: Graph) -> list[str]:
    concepts = (node.label for graph in graphs for node in graph.nodes)
    return sorted({*concepts, *(f":{edge.role}" for graph in graphs for edge in graph.edges)})


def sort_keys(graph: Graph) -> dict[str, float]:
    keys: dict[str, float] = {"size": len(graph.nodes)}
    if graph.confidence:
        keys["confidence"] = round(min((*graph.confidence.nodes, *graph.confidence.edges), default=1), 4)
    return keys
