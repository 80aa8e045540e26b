"""CAMR node ids, which spell anchors, and sentence ids."""

import re
from collections.abc import Sequence
from functools import lru_cache

from camr.corpus.graph import Anchor, Graph, Piece, format_anchor
from camr.corpus.limits import MAX_WORDS

_ID = re.compile(r"x0*[0-9]{1,9}(?:_x?[0-9]{1,9})*+", re.IGNORECASE)
_EXPORT_PREFIX = "export_amr."


@lru_cache(maxsize=8192)
def parse_anchor(node_id: str) -> Anchor:
    """The anchor that an id such as `x1_x2_3` spells. Empty if the text is no id."""
    if not _ID.fullmatch(node_id):
        return ()
    pieces = (piece.split("_") for piece in node_id[1:].lower().split("_x"))
    return tuple(Piece(int(word.lstrip("0") or 0), tuple(map(int, chars))) for word, *chars in pieces)


def node_anchor(spelled: Anchor, length: int) -> Anchor:
    """An id that begins outside the sentence marks an implicit node."""
    return spelled if 0 < spelled[0][0] <= length else ()


anchor_id = lru_cache(maxsize=8192)(format_anchor)


def node_ids(graph: Graph, concepts: Sequence[str]) -> list[str]:
    """An id for each node, such that id and concept together tell any two nodes apart.

    Nodes that agree in both get leading zeros (`x5`, `x05`), which leave the anchor as it is.
    """
    ids = []
    implicit = max(MAX_WORDS, len(graph.words))
    for node in graph.nodes:
        if node.anchor:
            ids.append(anchor_id(node.anchor))
        else:
            implicit += 1
            ids.append(f"x{implicit}")
    if len(set(ids)) < len(ids):
        twins: dict[tuple[str, str], int] = {}
        for place, key in enumerate(zip(ids, concepts, strict=True)):
            twins[key] = twins.get(key, -1) + 1
            ids[place] = "x" + "0" * twins[key] + ids[place][1:]
    return ids


def short_id(sentence_id: str) -> str:
    """A sentence's id as the shared task's files give it."""
    return sentence_id.removeprefix(_EXPORT_PREFIX)
