"""What the English experiment needs beside the bank: tags and trees from spaCy, and words from WordNet and PropBank."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from camr.corpus import Graph, Piece
from camr.corpus.graph import NAME


class Word(NamedTuple):
    text: str
    lemma: str
    tag: str  # Of the Penn Treebank.
    head: int  # Counted from 1; 0 is the root.
    relation: str


Tree = tuple[Word, ...]
_NAMES, _POSSESSIVES, _CONJUNCTIONS = {"NNP", "NNPS"}, {"PRP$", "WP$"}, {"CC"}
_SHORTEST_STEM = 3


def analyse(sentences: Iterable[Sequence[str]]) -> list[Tree]:
    import spacy
    from spacy.tokens import Doc

    english = spacy.load("en_core_web_sm", exclude=["ner"])
    documents = (
        Doc(english.vocab, list(words), sent_starts=[not place for place in range(len(words))]) for words in sentences
    )
    return [
        tuple(Word(t.text, t.lemma_.lower(), t.tag_, (t.head.i + 1) * (t.head.i != t.i), t.dep_) for t in document)
        for document in english.pipe(documents)
    ]


def noun_phrases(tree: Tree) -> Iterator[range]:
    """Section 2.1: the outermost ones with two nouns or more, and no name, possessive pronoun or conjunction."""

    def ancestors(place: int) -> Iterator[int]:
        while place := tree[place - 1].head:
            yield place

    places = range(1, len(tree) + 1)
    nouns = {place for place in places if tree[place - 1].tag.startswith("NN")}
    for head in sorted(noun for noun in nouns if nouns.isdisjoint(ancestors(noun))):
        inside = [place for place in places if place == head or head in ancestors(place)]
        worded = [place for place in inside if any(map(str.isalnum, tree[place - 1].text))] or [head]
        span = range(worded[0], worded[-1] + 1)
        is_wanted = {tree[place - 1].tag for place in span}.isdisjoint(_NAMES | _POSSESSIVES | _CONJUNCTIONS)
        if is_wanted and head in span and set(span) <= set(inside) and len(nouns.intersection(span)) > 1:
            yield span


def subgraph(graph: Graph, span: range) -> Graph | None:
    """The nodes that are aligned inside the span, if they make a tree with no name in it."""
    inside = (at for at, node in enumerate(graph.nodes) if node.anchor and all(p.word in span for p in node.anchor))
    kept = {old: new for new, old in enumerate(inside)}
    edges = [edge for edge in graph.edges if edge.source in kept and edge.target in kept]
    tops = kept.keys() - {edge.target for edge in edges}
    reached = set(tops)
    for _ in edges:
        reached |= {edge.target for edge in edges if edge.source in reached}
    is_tree = len(tops) == 1 and len(edges) == len(kept) - 1 and reached == kept.keys()
    if not is_tree or any(graph.nodes[old].concept == NAME for old in kept):
        return None
    nodes = (graph.nodes[old] for old in kept)
    return Graph(
        graph.words[span.start - 1 : span.stop - 1],
        tuple(node._replace(anchor=tuple(Piece(p.word - span.start + 1) for p in node.anchor)) for node in nodes),
        tuple(edge._replace(source=kept[edge.source], target=kept[edge.target], anchor=(), text="") for edge in edges),
        kept[tops.pop()],
        f"{graph.id}.{span.start}",
    )


def subtree(tree: Tree, span: range) -> Tree:
    return tuple(
        word._replace(head=word.head - span.start + 1) if word.head in span else word._replace(head=0, relation="ROOT")
        for word in tree[span.start - 1 : span.stop - 1]
    )


def write_conll(trees: Iterable[Tree], path: Path) -> None:
    def rows(tree: Tree) -> str:
        cells = ((at, w.text, w.lemma, w.tag, w.tag, "_", w.head, w.relation, "_", "_") for at, w in enumerate(tree, 1))
        return "".join("\t".join(map(str, row)) + "\n" for row in cells)

    path.write_text("\n".join(map(rows, trees)), "utf-8")


def write_frames(path: Path) -> set[str]:
    """PropBank's rolesets as a predicate dictionary. Gives their verbs."""
    from nltk.corpus import propbank

    rows = {}
    for roleset in propbank.rolesets():
        verb, _, sense = roleset.attrib["id"].partition(".")
        numbers = (role.attrib["n"] for role in roleset.iter("role"))
        rows[verb, sense] = " ".join(f"arg{number}" for number in numbers if number.isdigit())
    rows = {key: roles for key, roles in rows.items() if key[1].isdigit()}
    path.write_text("".join(f"{verb}\t{sense}\t{roles}\n" for (verb, sense), roles in rows.items()), "utf-8")
    return {verb for verb, _ in rows}


def write_forms(trees: Iterable[Tree], verbs: set[str], path: Path) -> None:
    """Each word's commonest lemma, and the verb and the noun that WordNet derives it from. No graph is looked at."""
    lemmas: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for word in (word for tree in trees for word in tree):
        lemmas[word.text][word.lemma] += 1
    with path.open("w", encoding="utf-8") as file:
        for text, counts in sorted(lemmas.items()):
            [(lemma, _)] = counts.most_common(1)
            verb = lemma if lemma in verbs else _nearest(lemma, set(_relatives(lemma, "v")) & verbs)
            noun = _nearest(lemma, {noun for noun in _relatives(lemma, "n") if len(noun) < len(lemma)})
            print(text, lemma, verb, noun, sep="\t", file=file)


def _relatives(lemma: str, part_of_speech: str) -> Iterator[str]:
    from nltk.corpus import wordnet

    def linked(senses: list[Any]) -> list[Any]:
        return [other for sense in senses for other in (*sense.derivationally_related_forms(), *sense.pertainyms())]

    yield wordnet.morphy(lemma, part_of_speech) or lemma
    near = linked(wordnet.lemmas(lemma))
    yield from (other.name().lower() for other in near + linked(near) if other.synset().pos() == part_of_speech)


def _nearest(lemma: str, words: set[str]) -> str:
    """The shortest with the same stem."""
    alike = (word for word in words if word[:_SHORTEST_STEM] == lemma[:_SHORTEST_STEM])
    return min(alike, key=lambda word: (len(word), word), default="")
