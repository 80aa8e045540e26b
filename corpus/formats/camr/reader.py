"""Reads CAMR text: the form of the LDC's releases, and the Little Prince bank's earlier dialect."""

import re
from collections.abc import Iterator
from functools import cached_property

from camr.corpus.errors import InputError
from camr.corpus.formats.blocks import Block, iter_blocks
from camr.corpus.formats.headers import damaged_extras, read_header
from camr.corpus.formats.headers import read_sentences as read_sentences
from camr.corpus.formats.relation_nodes import fold_relation_nodes
from camr.corpus.formats.word_fit import check_not_foreign, check_segmented
from camr.corpus.graph import COREF, NAME, Anchor, Edge, Graph, NamePart, Node, anchored_text, new_tuple
from camr.corpus.ids import node_anchor, parse_anchor
from camr.corpus.limits import MAX_DEPTH, MAX_EDGES
from camr.corpus.names import OPERAND, in_order
from camr.corpus.text.source import ANCHOR_REMEDY, Entry, Place, Source, anchor_flaw
from camr.corpus.text.strings import QUOTED, shortened, unquote

# A colon inside a value (12:00) is told from the start of a role by the letter after it.
_VALUE = rf"{QUOTED}(?![^\s):])|(?:[^\s():]++|:(?![A-Za-z]))*+"
# One match is a whole branch, up to its first child: matching is far cheaper than a loop over single tokens.
_BRANCH = re.compile(
    rf"""
    (?: :(?P<role>[^\s():/"]++) \s*+
        (?: \( \s*+ (?P<relation_id>[xX][0-9xX_]++)?+ \s*+
            (?: / [^\S\n]*+ (?P<relation_text>{QUOTED}(?=\s*\))|[()](?=\))|[^\s()]*+) \s*+ )?+
            \) \s*+ (?=[(xX]) )?
    )?
    (?: (?P<bracket>\() \s*+ | (?=[xX][0-9]) ) (?P<id>[^\s()/:]++)
    (?: \s*+ (?P<slash>/) \s*+ (?P<concept>{_VALUE}) )?
    (?P<closers>[\s)]*+)
    | (?P<stray>\S[^\s()]*+) [\s\S]*+
    """,
    re.VERBOSE,
)
_LONE_ID = re.compile(r"\n[^\S\n]*+([xX][0-9][0-9xX_]*+)[^\S\n]*+(?=\n|$)(?!\s*/)")
_AWAITS_ID = re.compile(r"(?::[^\s():]++(?:\([^()]*+\)|\s*+\([^\s()]*+\))?|[(/])$")
_ID_REMEDY = "Write an id such as x5, x5_x6 or x5_1."


def read_graphs(lines: Iterator[str], source: Source) -> Iterator[Entry]:
    return source.read_each(iter_blocks(lines, source), _entry, Block.lines, Block.sentence_id)


def _entry(block: Block, source: Source) -> Entry:
    text = _without_stray_ids(block.graph_text(source), block, source)
    header = read_header(block, source)
    words = header.words if header.words is not None else source.look_up_words(header.id, block.place)
    if len(text) > MAX_EDGES:  # Matching a huge graph would take much memory.
        source.check_size(block.place, edges=(text.count("(") + text.count(":") + text.count("x")) // 8)
    reader = _Reader(text, words, block, source)
    reader.read_branches()
    nodes, edges = reader.resolved()
    source.check_size(block.place, nodes=len(nodes), edges=len(edges))
    if constants := header.extras.get("constants"):
        try:
            for place in (reader.first_with_id[node_id] for node_id in constants):
                nodes[place] = nodes[place]._replace(constant=True)
        except (KeyError, TypeError):
            raise damaged_extras(source, block.place) from None
    check_segmented(nodes, reader.first_with_id, words, source, block.place)
    if header.words is None:
        check_not_foreign(nodes, words, source, block.place)
    graph = Graph(words, tuple(nodes), tuple(edges), 0, header.id, header.metadata)
    return Entry(fold_relation_nodes(graph, source, block.place), block.place)


def _without_stray_ids(text: str, block: Block, source: Source) -> str:
    """Blanks each line that holds only an id which no role leads to."""

    def blanked(line: re.Match[str]) -> str:
        if _AWAITS_ID.search(text[max(line.start() - 200, 0) : line.start()].rstrip()):
            return line[0]
        if source.on_warning:
            problem = f"the line holds only {shortened(line[1])}, with no role, and is ignored"
            source.warn(problem, "Remove it, or put a role before it.", block.place_at(text[1:], line.start(1) - 1))
        return line[0].replace(line[1], " " * len(line[1]))

    text = "\n" + text  # A line end to search for is quicker than ^.
    return _LONE_ID.sub(blanked, text)[1:]


class _Reader:
    """One graph's text on its way to nodes and edges. A `step` is a branch's number, from which its place is found."""

    def __init__(self, text: str, words: tuple[str, ...], block: Block, source: Source) -> None:
        self.text, self.words, self.block, self.source = text, words, block, source
        self.nodes: list[Node] = []
        self.edges: list[Edge] = []
        self.first_with_id: dict[str, int] = {}
        self.parts: dict[int, dict[tuple[int, NamePart], None]] = {}
        # Ids can be used before their node is written, so these wait for the end.
        self.references: list[tuple[int, str, int]] = []
        self.corefs: dict[tuple[int, str], int] = {}

    def read_branches(self) -> None:
        nodes, edges, words, first_with_id = self.nodes, self.edges, self.words, self.first_with_id
        places: dict[tuple[str, str], int] = {}
        stack: list[int] = []
        length, can_be_too_deep = len(words), self.text.count("(") > MAX_DEPTH
        for step, branch in enumerate(_BRANCH.findall(self.text)):
            role, relation_id, relation_text, bracket, node_id, slash, concept, closers, _ = branch
            spelled = parse_anchor(node_id)
            if not (spelled and ((role and stack) if step else (bracket and slash and not role))):
                raise self.syntax_error(step, stack)
            anchor = spelled if 0 < spelled[0][0] <= length else ()
            if not slash:
                target = self.reference(node_id, step, bool(bracket and ")" not in closers))
            elif not bracket and self.add_part(stack[-1], role, NamePart(unquote(concept), spelled)):
                target = None
            else:
                referent = ""
                if concept[:1] in 'xX"':
                    concept, referent = self.concept_and_referent(concept, anchor, step)
                target = places.setdefault((node_id, concept), count := len(nodes))
                if target == count:
                    nodes.append(new_tuple(Node, (concept, anchor, (), False)))
                    first_with_id.setdefault(node_id, target)
                if referent:
                    self.corefs.setdefault((target, referent), step)
            if step and target is not None:
                at, text = self.relation(relation_id, relation_text, step) if relation_id or relation_text else ((), "")
                edges.append(new_tuple(Edge, (stack[-1], role.lower(), target, at, text)))
            if bracket:
                stack.append(target or 0)
            closed = closers.count(")")
            if closed > len(stack) or (can_be_too_deep and len(stack) > MAX_DEPTH):
                raise self.bracket_error(len(stack), step)
            if closed:
                del stack[-closed:]
        self.finish(stack)

    def bracket_error(self, depth: int, step: int) -> InputError:
        if depth > MAX_DEPTH:
            problem = f"brackets are nested deeper than the limit of {MAX_DEPTH:,}"
            return self.source.fault(problem, "Split it into shorter sentences.", self.place(step, "id"))
        place = self.block.place_at(self.text, self.text.rindex(")", 0, self.matches[step].end()))
        return self.source.fault("this bracket closes nothing", "Remove it, or an earlier one.", place)

    def finish(self, stack: list[int]) -> None:
        if stack:
            place = self.block.place_at(self.text, len(self.text.rstrip()))
            problem = f"the graph ends with {len(stack)} bracket{'s' * (len(stack) > 1)} still open"
            raise self.source.fault(problem, "Add the missing ')'.", place)
        if self.source.on_warning:
            self.warn_of_anchors()

    def reference(self, node_id: str, step: int, has_children: bool) -> int:
        if has_children:
            problem = f"the node {node_id} has no concept"
            raise self.source.fault(problem, f"Write it as ({node_id} / concept).", self.place(step, "id"))
        self.references.append((len(self.edges), node_id, step))
        return 0

    def add_part(self, parent: int, role: str, part: NamePart) -> bool:
        operand = OPERAND.fullmatch(role.lower())
        if not operand or self.nodes[parent].concept.lower() != NAME:
            return False
        part = NamePart(part.text, node_anchor(part.anchor, len(self.words)))
        # A re-entrant name may repeat its parts.
        self.parts.setdefault(parent, {})[int(operand[1]), part] = None
        return True

    def concept_and_referent(self, written: str, anchor: Anchor, step: int) -> tuple[str, str]:
        """`(x23 / x57)` has word 23 for its concept and refers to x57, unless that word is itself `x57`."""
        if not written and self.source.on_warning:
            self.source.warn("the concept is empty", "Write one after the slash.", self.place(step, "slash"))
        word = anchored_text(anchor, self.words)
        if parse_anchor(written) and word.lower() != written.lower():
            return word or written, written
        return unquote(written), ""

    def relation(self, relation_id: str, text: str, step: int) -> tuple[Anchor, str]:
        anchor = parse_anchor(relation_id)
        if relation_id and not anchor:
            problem = f"{shortened(relation_id)} is no id of relation words"
            raise self.source.fault(problem, _ID_REMEDY, self.place(step, "relation_id"))
        return anchor, unquote(text) if text else anchored_text(anchor, self.words)

    def resolved(self) -> tuple[list[Node], list[Edge]]:
        nodes, edges = self.nodes, self.edges
        for edge, node_id, step in self.references:
            if node_id not in self.first_with_id:
                self.add_word(node_id, step)
            edges[edge] = edges[edge]._replace(target=self.first_with_id[node_id])
        for (mention, node_id), step in self.corefs.items():
            referent = self.first_with_id.get(node_id)
            if referent is not None:
                edges.append(Edge(mention, COREF, referent))
                if nodes[mention].concept == node_id:  # There is no word to take the concept from.
                    nodes[mention] = nodes[mention]._replace(concept=nodes[referent].concept)
            elif self.source.on_warning:
                problem = f"the coreference points at {node_id}, which is no node, and is left out"
                self.source.warn(problem, "Point it at a node of this graph.", self.place(step, "concept"))
        for place, parts in self.parts.items():
            nodes[place] = Node(NAME, nodes[place].anchor, in_order(parts))
            if len({number for number, _ in parts}) < len(parts):
                problem = f"the name {shortened(nodes[place].label)} has two parts with one number, and is read as one"
                self.source.notify(problem, "If it is two names, give each its own id.", self.block.place)
        return nodes, edges

    def add_word(self, node_id: str, step: int) -> None:
        """A bare id on a word that has no node stands for that word."""
        anchor = parse_anchor(node_id)
        word = "" if anchor_flaw(anchor, self.words) else anchored_text(anchor, self.words)
        problem, remedy = f"no node has the id {node_id}", f"Correct it, or write ({node_id} / concept)."
        if not word or not self.taken_chars.isdisjoint(self.chars_of(anchor)):
            raise self.source.fault(problem, remedy, self.place(step, "id"))
        if self.source.on_warning:
            self.source.warn(f"{problem}, so it stands for the word {shortened(word)}", remedy, self.place(step, "id"))
        self.first_with_id[node_id] = len(self.nodes)
        self.nodes.append(Node(word, anchor))

    @cached_property
    def taken_chars(self) -> set[tuple[int, int]]:
        return {char for node in self.nodes for char in self.chars_of(node.anchor)}

    def chars_of(self, anchor: Anchor) -> Iterator[tuple[int, int]]:
        for word, chars in anchor:
            whole = range(1, len(self.words[word - 1]) + 1) if 0 < word <= len(self.words) else ()
            yield from ((word, char) for char in chars or whole)

    @cached_property
    def matches(self) -> list[re.Match[str]]:
        return list(_BRANCH.finditer(self.text))

    def place(self, step: int, group: str | int = 0) -> Place:
        return self.block.place_at(self.text, self.matches[step].start(group))

    def syntax_error(self, step: int, stack: list[int]) -> InputError:
        match, group = self.matches[step], ""
        found = shortened(match["stray"] or match[0].split()[0])
        if step and not stack:
            problem, remedy = f"{found} comes after the graph's last bracket", "Remove a ')' before it, or the text."
        elif not step and not (match["bracket"] and not match["role"]):
            problem, remedy = f"a graph should begin here, not {found}", "Begin it with '(', or a comment with '#'."
        elif match["stray"] and match["stray"].startswith(":"):
            problem, remedy = f"the role {found} leads to no node", "Write it as :role() (x1 / concept)."
        elif match["stray"]:
            problem, remedy = f"{found} is neither a role nor a node", "Quote a concept with a space or a bracket."
        elif not parse_anchor(match["id"]):
            problem, remedy, group = f"{shortened(match['id'])} is no node id", _ID_REMEDY, "id"
        elif step:
            problem, remedy = "this node has no role", "Put one before it, such as :arg0(), or close the graph above."
        else:
            problem, remedy, group = "the top node has no concept", "Write it as (x1 / concept).", "id"
        return self.source.fault(problem, remedy, self.place(step, group or 0))

    def warn_of_anchors(self) -> None:
        for step, match in enumerate(self.matches):
            relation = parse_anchor(match["relation_id"] or "")
            anchor = node_anchor(parse_anchor(match["id"]), len(self.words))
            for group, flawed in (("relation_id", relation), ("id", anchor)):
                if flaw := anchor_flaw(flawed, self.words):
                    self.source.warn(flaw, ANCHOR_REMEDY, self.place(step, group))
