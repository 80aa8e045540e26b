"""Expressions whose spelling fixes their graph, as that of 15kg does. Decoding has one way through each.

One that the model met in training is left to it, since its corpus may have a convention of its own. The user's
terms are expressions too, and come before all others.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby

from camr.corpus.graph import NAME, Anchor, Edge, Graph, Node, Piece
from camr.corpus.text.patterns import lazy_pattern
from camr.corpus.text.strings import HAN
from camr.parser.model import Mention
from camr.parser.text.splitting.names import dot_pattern, is_foreign
from camr.parser.text.values.numerals import read_number
from camr.parser.text.values.readings import BEGINNING, Spans, Tree, readings
from camr.parser.text.values.spelling import NEIGHBOURS
from camr.parser.transitions.actions import Action, Finish, Insert, LeftReduce, RightReduce, Shift, ShiftEmpty
from camr.parser.transitions.concept_laws import Experience, joins_digits
from camr.parser.transitions.lexicon import Lexicon
from camr.parser.transitions.oracle import derive
from camr.parser.transitions.rules import Name, Number
from camr.parser.transitions.sorts import list_numbers
from camr.parser.transitions.state import State

_LATIN = r"[A-Za-zÀ-ɏ][A-Za-zÀ-ɏ0-9'’.&-]*+"
_DOT = dot_pattern(" ?")
_MAY_HAVE_NAME = re.compile(r"[·•・･‧∙⋅.．A-Za-zÀ-ɏ]")
# Two Latin words are one foreign phrase, with any number between them: iPhone 15 Pro.
_NAME = lazy_pattern(rf"(?<!\S)(?:\S+?(?:{_DOT}\S+?)+|{_LATIN}(?:(?: [\d.&]+)? {_LATIN})+)(?!\S)")
_TITLE = re.compile("(?<=《 )[^《》]+(?= 》)")
_STOP = re.compile("[？！?!]")
_APPROXIMATE = re.compile(f"(?!一两){NEIGHBOURS}")


@dataclass(frozen=True, slots=True)
class Expression(Action):
    """Its actions begin with a Shift of word `first` and end past word `last`, with its node on top of the stack."""

    first: int
    last: int
    actions: tuple[Action, ...]
    may_go_on: bool = False  # Its node may take in later words: 约翰·霍普金斯 大学.
    takes_any_rule: bool = False  # Only its anchor is fixed.

    def is_valid(self, state: State) -> bool:
        return not state.swapped and state.front == self.first

    def effect(self, state: State) -> State:
        for action in self._reusing_entity(state):
            state = action.effect(state)
        return state

    def _reusing_entity(self, state: State) -> tuple[Action, ...]:
        """In 市长 张三 the entity comes before its name, so a term of that type inserts no second one."""
        if self.actions[-1] == LeftReduce(NAME) and state.stack:
            top = state.stack[-1]
            if self.actions[-2] == Insert(state.nodes[top.node]) and NAME not in top.roles:
                return (*self.actions[:-2], RightReduce(NAME))
        return self.actions

    @property
    def places(self) -> range:
        return range(self.first, self.last + 1)

    @property
    def shifts(self) -> list[Shift]:
        return [action for action in self.actions if isinstance(action, Shift)]


def find_expressions(
    words: Sequence[str], experience: Experience, mentions: Sequence[Mention] = ()
) -> list[Expression]:
    """In the order of the text."""
    found = list(_terms(words, mentions))
    if experience.is_chinese:
        terms = {place for term in found for place in term.places}
        found += [each for each in _spelt(words, experience) if terms.isdisjoint(each.places)]
    return sorted(found, key=lambda expression: expression.first)


def _terms(words: Sequence[str], mentions: Sequence[Mention]) -> Iterator[Expression]:
    """Words that a perceptron takes from CoNLL may cross a term's ends, and then they hold."""
    words_before = {end: count for count, end in enumerate(accumulate(map(len, words), initial=0))} if mentions else {}
    for start, end, type in mentions:
        if start in words_before and end in words_before:
            name = _name(range(words_before[start] + 1, words_before[end] + 1))
            entity = (Insert(Node(type)), LeftReduce(NAME)) if type else ()
            yield Expression(name.first, name.last, name.actions + entity, takes_any_rule=not type)


def _spelt(words: Sequence[str], experience: Experience) -> list[Expression]:
    """A title is a name, so it holds no other."""
    spaced = " ".join(words)
    titles = [_places(title) for title in _TITLE.finditer(spaced)]
    # Its stop would otherwise be taken for the sentence's own.
    found = [
        _name(own) for own in titles if experience.reads_names and _STOP.search("".join(words[own[0] - 1 : own[-1]]))
    ]
    taken = {place for own in titles for place in own}
    for expression in (
        *(_list_numbers(words) if experience.reads_numbers else ()),
        *(_values(words, experience) if experience.reads_numbers else ()),
        *(_names(words, spaced, experience) if experience.reads_names else ()),
    ):
        if taken.isdisjoint(expression.places):
            taken.update(expression.places)
            found.append(expression)
    return found


def _places(found: re.Match[str]) -> range:
    """Of the words in a match of the spaced text."""
    first = found.string.count(" ", 0, found.start()) + 1
    return range(first, first + found[0].count(" ") + 1)


def _list_numbers(words: Sequence[str]) -> Iterator[Expression]:
    for first, last in list_numbers(words).items():
        size = len(words[first - 1].rstrip(".．、)）"))
        piece = Piece(first, tuple(range(1, size + 1)) if size < len(words[first - 1]) else ())
        yield Expression(first, last, (Shift(Number(), (piece,)), *[ShiftEmpty()] * (last - first)))


def _names(words: Sequence[str], spaced: str, experience: Experience) -> Iterator[Expression]:
    for found in _NAME.finditer(spaced) if _MAY_HAVE_NAME.search(spaced) else ():
        places = _places(found)
        is_slogan = not is_foreign(re.sub(f"(?!{HAN}).", "·", found[0]))  # 绿色·科技·未来
        if not is_slogan and (len(places) > 1 or not experience.rules_of(found[0])):
            yield _name(places)


def _name(places: range) -> Expression:
    shift = Shift(Name(), tuple(map(Piece, places)))
    return Expression(places[0], places[-1], (shift, *[ShiftEmpty()] * (len(places) - 1)), may_go_on=True)


def _values(words: Sequence[str], experience: Experience) -> Iterator[Expression]:
    """Segmenters differ, so a value may lie over several words or share one with its unit."""
    begins = [at for at, word in enumerate(words) if BEGINNING.match(word)]
    if not begins:
        return
    pieces = [word + " " * _must_part(word, after) for word, after in zip(words, (*words[1:], " "), strict=True)]
    text, starts = "".join(pieces), list(accumulate(map(len, pieces), initial=0))
    last_words = {start + len(word): at for at, (start, word) in enumerate(zip(starts, words, strict=False))}
    last = -1
    for first in begins:
        for form, found in readings(text, starts[first]) if first > last else ():
            if found.end() in last_words and (tree := form.read(found)):
                own = words[first : last_words[found.end()] + 1]
                if form.only_if_parted and not own[0].isdecimal():
                    continue
                if _needs_help(tree, own) and (form.overrules or _is_new(tree, found, own, experience)):
                    last = last_words[found.end()]
                    yield Expression(first + 1, last + 1, _actions(_graph(tree, own, starts[first:]), first))
                    break


def _must_part(word: str, after: str) -> bool:
    """A dash by itself is no minus sign, nor a dot a decimal point. 3 5 is not 35, though 两 三百 is one amount."""
    if (len(word) == 1 and word in "-~～－–—−") or word[-1] in ".．":
        return True
    return joins_digits(word, after) and not _APPROXIMATE.match(word[-1] + after[0])


def _needs_help(tree: Tree, words: Sequence[str]) -> bool:
    """The number rule reads one word by itself."""
    return len(words) > 1 or bool(tree.children) or tree.concept != read_number(words[0])


def _is_new(tree: Tree, found: re.Match[str], words: Sequence[str], experience: Experience) -> bool:
    """A model that knows a unit can put any plain amount before it."""
    unit = found.groupdict().get("unit") or ""
    if unit in words and tree.children[0][1].concept != "or":
        return not experience.rules_of(unit)
    return not experience.rules_of(words[-1] if words[-1] in "%％" else found[0])


def _graph(tree: Tree, words: Sequence[str], starts: Sequence[int]) -> Graph:
    """Over these words alone, which begin at `starts` in the text."""
    nodes: list[Node] = []
    edges: list[Edge] = []

    def anchor(spans: Spans) -> Anchor:
        pieces = []
        for word, places in groupby((at for span in spans for at in range(*span)), lambda at: bisect_right(starts, at)):
            chars = tuple(at - starts[word - 1] + 1 for at in places)
            pieces.append(Piece(word, chars if len(chars) < len(words[word - 1]) else ()))
        return tuple(pieces)

    def add(tree: Tree) -> int:
        node = len(nodes)
        nodes.append(Node(tree.concept, anchor(tree.spans)))
        edges.extend([Edge(node, role, add(child)) for role, child in tree.children])
        return node

    add(tree)
    return Graph(tuple(words), tuple(nodes), tuple(edges))


def _actions(graph: Graph, words_before: int) -> tuple[Action, ...]:
    """The oracle's, moved to where the words stand in the sentence."""
    actions = [action for _, action in derive(graph, Lexicon()) if not isinstance(action, Finish)]
    return tuple(
        replace(action, anchor=tuple(Piece(word + words_before, chars) for word, chars in action.anchor))
        if isinstance(action, Shift)
        else action
        for action in actions
    )
