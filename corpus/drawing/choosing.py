"""Choose the sentence to draw."""

from collections.abc import Sequence

from camr.corpus.errors import InputError
from camr.corpus.graph import Graph


def find_sentence(graphs: Sequence[Graph], wanted: str | None, path: object) -> int:
    """The place of the graph whose id is `wanted` or ends in `.wanted`, or of the only graph if none is asked for.

    A graph with no id goes by its place, counted from 1, as it does on a page.
    """
    ids = [graph.id or str(number) for number, graph in enumerate(graphs, 1)]
    if not ids:
        raise InputError("there is no graph to draw", "Check that this is the right file.", path=path)
    if wanted is None:
        if len(ids) == 1:
            return 0
        remedy = f"Choose one, as in --id {ids[0]}, or write them all to an .html page."
        raise InputError(f"there are {len(ids)} graphs and a picture holds one", remedy, path=path)
    places = [place for place, name in enumerate(ids) if name == wanted]
    places = places or [place for place, name in enumerate(ids) if name.endswith(f".{wanted}")]
    if not places:
        raise InputError(f"no graph has the id {wanted!r}", f"The ids run from {ids[0]} to {ids[-1]}.", path=path)
    if len(places) > 1:
        remedy = f"Give a whole id that only one has; the first two are {ids[places[0]]} and {ids[places[1]]}."
        raise InputError(f"{len(places)} graphs answer to the id {wanted!r}", remedy, path=path)
    return places[0]
