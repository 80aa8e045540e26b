"""The roles and the abstract concepts that a corpus may use."""

import re
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from pathlib import Path
from unicodedata import normalize

from camr.corpus.errors import InputError
from camr.corpus.formats.detection import holds_graphs
from camr.corpus.graph import Graph, Node, anchored_text, forward_role, without_sense
from camr.corpus.io import iter_entries
from camr.corpus.text.lines import read_lines
from camr.corpus.text.source import Source
from camr.corpus.text.strings import shortened, split_words

CAMR = "camr"
_ABSTRACT = re.compile(r"[-+]|[A-Za-z][A-Za-z0-9_-]+")
_OPERAND = re.compile(r"^(op|snt)[1-9][0-9]*$")
_LABEL = re.compile(f":[\\w-]+|{_ABSTRACT.pattern}")
_HEADINGS = "role", "roles", "concept", "concepts", "label", "labels"
_FORM = "List roles, each with a colon, and abstract concepts. Put a # before any remark."
_LONGEST = 40


class Inventory:
    """If it has only roles or only concepts, the others are CAMR's."""

    def __init__(self, names: Iterable[str], encoding: str | None = None) -> None:
        labels = {label for name in names for label in _labels(name, encoding)}
        kinds = {label.startswith(":") for label in labels}
        labels |= {label for label in _labels(CAMR, None) if label.startswith(":") not in kinds}
        self._roles = sorted({_role_key(label[1:]) for label in labels if label.startswith(":")})
        self._concepts = sorted({without_sense(label) for label in labels if not label.startswith(":")})
        self._known = {*self._concepts, *(f":{role}" for role in self._roles)}

    def lacks_role(self, role: str) -> bool:
        return f":{_role_key(role)}" not in self._known

    def lacks_concept(self, concept: str) -> bool:
        return without_sense(concept).lower() not in self._known

    def nearest_role(self, role: str) -> str:
        """With the role's own direction."""
        choices = [*self._roles, *(f"{own}-of" for own in self._roles)]
        return next(
            iter(get_close_matches(role[:_LONGEST].replace("argo", "arg0").replace("argl", "arg1"), choices, 1)), ""
        )

    def nearest_concept(self, concept: str) -> str:
        stem = without_sense(concept)
        nearest = get_close_matches(stem.lower()[:_LONGEST], self._concepts, 1, cutoff=0.7)
        return nearest[0] + concept[len(stem) :] if nearest else ""


def is_abstract(node: Node, words: tuple[str, ...]) -> bool:
    """Whether it is an English concept that its words do not spell, as they do that of iPhone."""
    stem, text = without_sense(node.concept), anchored_text(node.anchor, words)
    is_spelt = _letters(stem) in _letters(text) and stem not in "-+"
    return bool(_ABSTRACT.fullmatch(normalize("NFKC", stem))) and not (node.parts or node.constant) and not is_spelt


def _letters(text: str) -> str:
    return "".join(filter(str.isalpha, normalize("NFKC", text).lower()))


def _role_key(role: str) -> str:
    return _OPERAND.sub(r"\g<1>1", forward_role(role))


def _labels(name: str, encoding: str | None) -> set[str]:
    """Those of a list, or all that a corpus uses."""
    path, encoding = (Path(__file__).with_name("camr.txt"), "utf-8") if name == CAMR else (Path(name), encoding)
    lines = list(read_lines(path, encoding))
    if holds_graphs(iter(lines)):
        entries = iter_entries((line for line in lines), Source(name, lambda _: (), needs_anchors=False))
        return {label.lower() for graph, _ in entries for label in _used_by(graph)}
    labels = set(_listed(lines, path))
    if not labels:
        raise InputError("the inventory is empty", _FORM, path=path)
    if name != CAMR and not any(label.startswith(":") for label in labels):
        own = _labels(CAMR, None)
        if 2 * sum(f":{_role_key(label)}" in own and label not in own for label in labels) >= len(labels):
            raise InputError("the labels seem to be roles, but have no colons", _FORM, path=path)
    return labels


def _used_by(graph: Graph) -> Iterator[str]:
    yield from (f":{edge.role}" for edge in graph.edges)
    yield from (node.concept for node in graph.nodes if is_abstract(node, graph.words))


def _listed(lines: list[str], path: Path) -> Iterator[str]:
    for number, line in enumerate(lines, 1):
        for label in split_words(re.sub(r'[,;、"]|\(\)', " ", normalize("NFKC", line).partition("#")[0]).lower()):
            if not _LABEL.fullmatch(label):
                raise InputError(f"{shortened(label)} is no role or abstract concept", _FORM, path=path, line=number)
            if label not in _HEADINGS:
                yield label
