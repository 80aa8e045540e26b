"""The roles and the abstract concepts that a corpus may use."""

import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from difflib import get_close_matches
from pathlib import Path
from unicodedata import normalize

from camr.corpus.errors import InputError
from camr.corpus.formats.detection import holds_graphs
from camr.corpus.graph import Graph, Node, anchored_text, forward_role, without_sense
from camr.corpus.io import iter_graphs
from camr.corpus.text.lines import read_lines
from camr.corpus.text.strings import shortened, split_words

CAMR = "camr"
_ABSTRACT = re.compile(r"[-+]|[A-Za-z][A-Za-z_-]+")
_OPERAND = re.compile(r"^(op|snt)[1-9][0-9]*$")
_LONGEST = 40


class Inventory:
    """A kind of label that it lacks altogether, as a list of roles lacks concepts, is not checked."""

    def __init__(self, names: Iterable[str], encoding: str | None = None) -> None:
        labels = {label for name in names for label in _labels(name, encoding)}
        self._roles = sorted({_role_key(label[1:]) for label in labels if label.startswith(":")})
        self._concepts = sorted({without_sense(label) for label in labels if not label.startswith(":")})
        self._known = {*self._concepts, *(f":{role}" for role in self._roles)}

    def lacks_role(self, role: str) -> bool:
        return bool(self._roles) and f":{_role_key(role)}" not in self._known

    def lacks_concept(self, concept: str) -> bool:
        return bool(self._concepts) and without_sense(concept).lower() not in self._known

    def nearest_role(self, role: str) -> str:
        """With the role's own direction."""
        choices = [*self._roles, *(f"{own}-of" for own in self._roles)]
        return next(iter(get_close_matches(role[:_LONGEST], choices, 1)), "")

    def nearest_concept(self, concept: str) -> str:
        stem = without_sense(concept)
        return next(
            (
                near + concept[len(stem) :]
                for near in get_close_matches(stem.lower()[:_LONGEST], self._concepts, 1, cutoff=0.7)
            ),
            "",
        )


def is_abstract(node: Node, words: tuple[str, ...]) -> bool:
    """Whether it is an English concept that its words do not spell, as they do that of iPhone."""
    stem, text = without_sense(node.concept), anchored_text(node.anchor, words)
    is_spelt = _letters(stem) in _letters(text) and stem not in "-+"
    return bool(_ABSTRACT.fullmatch(stem)) and not node.parts and not is_spelt


def _letters(text: str) -> str:

    return "".join(filter(str.isalpha, normalize("NFKC", text).lower()))


def _role_key(role: str) -> str:
    return _OPERAND.sub(r"\g<1>1", forward_role(role))


def _labels(name: str, encoding: str | None) -> Iterator[str]:
    """Those of a list, or all that a corpus uses."""
    path, encoding = (Path(__file__).with_name("camr.txt"), "utf-8") if name == CAMR else (Path(name), encoding)
    with closing(read_lines(path, encoding)) as lines:
        is_corpus = holds_graphs(lines)
    if is_corpus:
        labels = {label for graph in iter_graphs(path, encoding=encoding) for label in _used_by(graph)}
    else:
        labels = set(_listed(path, encoding))
    if not labels:
        raise InputError("the inventory is empty", "List its roles, each with a colon, and its concepts.", path=path)
    return map(str.lower, labels)


def _used_by(graph: Graph) -> Iterator[str]:
    yield from (f":{edge.role}" for edge in graph.edges)
    yield from (node.concept for node in graph.nodes if is_abstract(node, graph.words))


def _listed(path: Path, encoding: str | None) -> Iterator[str]:
    for number, line in enumerate(read_lines(path, encoding), 1):
        for label in split_words(re.sub('[,，;"]', " ", line.partition("#")[0]).replace("：", ":")):
            if not label.isascii() and not label.startswith(":"):
                remedy = "List roles, each with a colon, and abstract concepts. Put a # before any remark."
                raise InputError(f"{shortened(label)} is no role or abstract concept", remedy, path=path, line=number)
            yield label
