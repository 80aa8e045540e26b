"""Reads the sentence graphs of Uniform Meaning Representation, with their word alignments."""

import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate, pairwise, starmap

from camr.corpus.errors import InputWarning
from camr.corpus.formats.blocks import Block
from camr.corpus.formats.headers import Header, sentence_under
from camr.corpus.formats.penman.alignment_lines import mark
from camr.corpus.formats.penman.reader import graph_of
from camr.corpus.formats.penman.trees import parse_tree
from camr.corpus.formats.umr.alignments import is_link, read_alignments
from camr.corpus.formats.umr.tokens import as_penman
from camr.corpus.graph import Graph, Node
from camr.corpus.limits import MAX_LINE_CHARS
from camr.corpus.text.source import Entry, Place, SentenceEntry, Source
from camr.corpus.text.strings import split_words

_HEADER, _GRAPH, _ALIGNMENT, _DOCUMENT = "header", "sentence", "alignment", "document"
_HEADING = re.compile(r"#+ ?(?:(sentence)[ -]level graph|(alignment)s?|(document)[ -]level [a-z]+) ?:?", re.IGNORECASE)
_OPENING = re.compile(r"#{10}|#+ ?(?:meta-info|:: ?(?P<id>snt[0-9]+)\b ?(?P<words>.*))", re.IGNORECASE)
_SENTENCE_ID = re.compile(r"sent_id ?= ?(\S+)")
_TIER = re.compile(r"([A-Za-z][^:]{0,60}?) ?: ?(.*)")
_DOCUMENT_TOP = re.compile(r"\( ?s[0-9]+s0 ?/ ?sentence\b")
_NO_GRAPH = re.compile(r"\s*+(?:\(\s*+\)\s*+)?")
_UNANNOTATED = Node("umr-empty")  # After AMR's amr-empty.


@dataclass
class _Sentence:
    """The lines of a sentence's sections. All but the graph's have had their white space made plain."""

    place: Place
    section: str = _HEADER
    header: list[Place] = field(default_factory=list)
    graph: Block = field(default_factory=Block)
    links: list[Place] = field(default_factory=list)
    has_words: bool = False  # On either line that can give them.
    word_tier: str = ""  # As it was written.
    size: int = 0

    def header_lines(self) -> list[int]:
        return [place.line for place in self.header]

    def lines(self) -> list[int]:
        return self.header_lines() + self.graph.lines() + [place.line for place in self.links]

    def id(self) -> str:
        given = (
            found[1] for place in self.header if place.text[0] == "#" and (found := _SENTENCE_ID.search(place.text))
        )
        numbered = (found["id"] for place in self.header if (found := _OPENING.match(place.text)) and found["id"])
        return next(given, "") or next(numbered, "")

    def add(self, number: int, line: str, bare: str) -> None:
        self.size += len(line) + 1
        if self.size > MAX_LINE_CHARS:
            return
        if self.section == _GRAPH and (bare or self.graph.body):
            self.graph.body_line = self.graph.body_line or number
            self.graph.body.append("" if bare.startswith("#") else line)
        elif self.section == _HEADER and bare:
            self.header.append(Place(number, bare))
        elif self.section == _ALIGNMENT and bare[:1] not in "#":
            self.links.append(Place(number, bare))


def read_graphs(lines: Iterator[str], source: Source) -> Iterator[Entry]:
    return source.read_each(_sentences(lines, source, tells=True), _entry, _Sentence.lines, _Sentence.id)


def read_sentences(lines: Iterator[str], source: Source) -> Iterator[SentenceEntry]:
    return source.read_each(_sentences(lines, source, tells=False), _sentence, _Sentence.header_lines)


def _sentences(lines: Iterable[str], source: Source, tells: bool) -> Iterator[_Sentence]:
    """Any line that can open a sentence ends the last, so a lost separator or heading loses no sentence."""
    sentence, has_begun = _Sentence(Place(0)), False
    for number, line in enumerate(lines, 1):
        bare = " ".join(split_words(line))
        opening, tier = _OPENING.match(bare), bare[:6].lower()
        names_sentence = tier == "words:" or bool(opening and opening["id"])
        is_next = sentence.section != _HEADER or (
            sentence.has_words if opening else tier == "words:" and sentence.word_tier
        )
        if (opening or tier in ("index:", "words:")) and (is_next or not has_begun):
            if has_begun:
                yield sentence
            sentence, has_begun = _Sentence(Place(number, line)), True
        sentence.has_words |= tier == "words:" or bool(opening and opening["words"])
        if tier == "words:":
            sentence.word_tier = line
        if names_sentence and sentence.place.text.startswith("##"):
            sentence.place = Place(number, line)
        if heading := _HEADING.fullmatch(bare):
            section = (heading[1] or heading[2] or heading[3]).lower()
            if section == _GRAPH and (sentence.section != _HEADER or not has_begun):
                if has_begun:
                    yield sentence
                sentence, has_begun = _Sentence(Place(number, line)), True
            sentence.section = section
            continue
        if has_begun:
            sentence.section = _section_of(bare, sentence)
        if sentence.section == _DOCUMENT and bare and tells:
            tells = False
            remedy = "Only the sentences' graphs are read."
            warnings.warn(InputWarning("UMR's document-level graph is left out", remedy), stacklevel=1)
        sentence.add(number, line, bare)
    if has_begun and (sentence.has_words or sentence.id() or sentence.section != _HEADER):
        yield sentence
    elif not has_begun and (stray := [place for place in sentence.header if place.text[0] != "#"]):
        raise source.wrong_format("UMR", stray[0])


def _section_of(line: str, sentence: _Sentence) -> str:
    """Headings are only comments, so a block's first line can open it too."""
    if sentence.section == _HEADER and line.startswith("("):
        return _GRAPH
    if sentence.section == _GRAPH and is_link(line):
        return _ALIGNMENT
    if sentence.section != _HEADER and _DOCUMENT_TOP.match(line) and sentence.graph.body:
        return _DOCUMENT
    return sentence.section


def _header(sentence: _Sentence, source: Source) -> tuple[Header, list[range]]:
    """With the header come the places of each numbered token's words."""
    if sentence.size > MAX_LINE_CHARS:
        problem = f"the sentence's text is longer than the limit of {MAX_LINE_CHARS:,} characters"
        raise source.fault(problem, "Split it into shorter sentences.", sentence.place)
    words, index, metadata = None, None, []
    for place in sentence.header:
        if (opening := _OPENING.match(place.text)) and opening["words"]:
            words = words or split_words(opening["words"])
        elif tier := _TIER.fullmatch(place.text):
            if tier[1].lower() == "words":
                words = split_words(tier[2])
            elif tier[1].lower() == "index":
                index = place
            else:
                metadata.append((tier[1].lower().replace(" ", "-"), tier[2]))
        elif place.text[0] != "#":
            raise source.fault("this is no line of a UMR header", "Begin it with a name, such as 'Words:'.", place)
    if not words:
        raise source.fault("the sentence has no words", "Add a line 'Words: …' above its graph.", sentence.place)
    source.check_size(sentence.place, words=len(words))
    sizes = [1] * len(words)
    if index and (count := len(index.text.partition(":")[2].split())) != len(words):
        # Only spaces and tabs part UMR's tokens, so a U+3000 or an invisible mark may have a number too.
        sizes = [len(split_words(token)) for token in re.findall(r"[^ \t]+", sentence.word_tier.partition(":")[2])]
        if len(sizes) != count:
            problem = f"Index numbers {count} words, but there are {len(words)}"
            raise source.fault(problem, "Give each word one number, and write no space inside a word.", index)
    tokens = list(starmap(range, pairwise(accumulate(sizes, initial=0))))
    return Header(sentence.id(), words, tuple(metadata), {}, bool(sentence.word_tier)), tokens


def _sentence(sentence: _Sentence, source: Source) -> SentenceEntry:
    return sentence_under(_header(sentence, source)[0], sentence.graph, sentence.place.line)


def _entry(sentence: _Sentence, source: Source) -> Entry:
    (header, tokens), block = _header(sentence, source), sentence.graph
    words, text = header.words or (), as_penman(block.graph_text(source)) if block.body else ""
    if _NO_GRAPH.fullmatch(text):
        # UMR lets a block be empty. Alignments, or no later block, show that the graph was lost.
        if sentence.links or sentence.section in (_HEADER, _GRAPH):
            raise source.fault("the sentence has no graph", "Add its graph, or remove the sentence.", sentence.place)
        problem = f"the sentence is not annotated, and its graph is the one node {_UNANNOTATED.concept}"
        source.notify(problem, "Remove it before training or scoring.", sentence.place)
        return Entry(Graph(words, (_UNANNOTATED,), id=header.id, metadata=header.metadata), sentence.place)
    tree = parse_tree(text, block, source)
    mark(read_alignments(sentence.links, tree, tokens, source), words)
    return Entry(graph_of(tree, header, block, source), sentence.place)
