"""Reads the sentence graphs of Uniform Meaning Representation, with their word alignments."""

import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from camr.corpus.errors import InputWarning
from camr.corpus.formats.alignment_lines import Alignment, mark
from camr.corpus.formats.blocks import Block
from camr.corpus.formats.headers import Header
from camr.corpus.formats.penman_reader import graph_of, read_tree
from camr.corpus.formats.penman_trees import Tree, branches_of
from camr.corpus.limits import MAX_LINE_CHARS
from camr.corpus.text.source import Entry, Place, SentenceEntry, Source
from camr.corpus.text.strings import shortened, split_words

_HEADER, _GRAPH, _ALIGNMENT, _DOCUMENT = "header", "sentence", "alignment", "document"
_HEADING = re.compile(r"#+ ?(?:(sentence)[ -]level graph|(alignment)s?|(document)[ -]level [a-z]+) ?:?", re.IGNORECASE)
_OPENING = re.compile(r"#{10}|#+ ?(?:meta-info|:: ?(?P<id>snt[0-9]+)\b ?(?P<words>.*))", re.IGNORECASE)
_SENTENCE_ID = re.compile(r"sent_id ?= ?(\S+)")
_TIER = re.compile(r"([A-Za-z][\w ()-]{0,60}?) ?: ?(.*)")
_LINK = re.compile(r"([^\s:]+) ?: ?(.*)")
_SPAN = re.compile(r" ?(-1|[0-9]{1,6}) ?- ?(-1|[0-9]{1,6}) ?")


@dataclass
class _Sentence:
    """The lines of a sentence's sections. All but the graph's have had their white space made plain."""

    place: Place
    section: str = _HEADER
    header: list[Place] = field(default_factory=list)
    graph: Block = field(default_factory=Block)
    links: list[Place] = field(default_factory=list)
    has_words: bool = False  # On either line that can give them.
    has_word_tier: bool = False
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
            sentence.has_words if opening else tier == "words:" and sentence.has_word_tier
        )
        if (opening or tier in ("index:", "words:")) and (is_next or not has_begun):
            if has_begun:
                yield sentence
            sentence, has_begun = _Sentence(Place(number, line)), True
        sentence.has_words |= tier == "words:" or bool(opening and opening["words"])
        sentence.has_word_tier |= tier == "words:"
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
        if sentence.section == _HEADER and bare.startswith("(") and has_begun:
            sentence.section = _GRAPH
        if sentence.section == _DOCUMENT and bare and tells:
            tells = False
            remedy = "Only the sentences' graphs are read."
            warnings.warn(InputWarning("UMR's document-level graph is left out", remedy), stacklevel=1)
        sentence.add(number, line, bare)
    if has_begun and (sentence.has_words or sentence.id() or sentence.section != _HEADER):
        yield sentence
    elif not has_begun and (stray := [place for place in sentence.header if place.text[0] != "#"]):
        raise source.wrong_format("UMR", stray[0])


def _header(sentence: _Sentence, source: Source) -> Header:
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
    if index and (count := len(index.text.partition(":")[2].split())) != len(words):
        problem = f"Index numbers {count} words, but there are {len(words)}"
        raise source.fault(problem, "Give each word one number, and write no space inside a word.", index)
    source.check_size(sentence.place, words=len(words))
    return Header(sentence.id(), words, tuple(metadata), {})


def _sentence(sentence: _Sentence, source: Source) -> SentenceEntry:
    header, line = _header(sentence, source), sentence.place.line
    return SentenceEntry.of(header.id, line, header.words or (), line)


def _entry(sentence: _Sentence, source: Source) -> Entry:
    header, block = _header(sentence, source), sentence.graph
    if not block.body:
        raise source.fault("the sentence has no graph", "Add its graph, or remove the sentence.", sentence.place)
    tree = read_tree(block.graph_text(source), header.words, block, source)
    words = header.words or ()
    mark(_alignments(sentence.links, tree, len(words), source), words)
    return Entry(graph_of(tree, header, block, source), sentence.place)


def _alignments(links: list[Place], tree: Tree, length: int, source: Source) -> Iterator[Alignment]:
    """A span counts from 1 and includes its end. `0-0` and `-1--1` are no anchor."""
    nodes = {node[0]: node for node, _ in branches_of(tree)}
    for place in links:
        link = _LINK.fullmatch(place.text)
        spans = [_SPAN.fullmatch(span) for span in link[2].split(",") if span.strip()] if link else []
        if not link or None in spans:
            raise source.fault("this is no alignment", "Write it as 's1x: 3-4', or 's1x: 0-0' for no words.", place)
        for start, end in ((int(span[1]), int(span[2])) for span in spans if span):
            if start == end and start <= 0:
                continue
            if not 0 < start <= end <= length:
                problem = f"the span {start}-{end} is not within the sentence's {length} words"
                raise source.fault(problem, "Count words from 1, and give the first and the last.", place)
            if link[1] in nodes:
                yield Alignment(nodes[link[1]], 0, range(start - 1, end))
            else:
                problem = f"no node has the variable {shortened(link[1])}, so its alignment is left out"
                source.notify(problem, "Correct the variable, or remove the line.", place)
