"""What every reader is given besides its lines: the file's name, the words from other files, and where faults go."""

import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from camr.corpus.errors import InputError, InputWarning, WholeFileError
from camr.corpus.graph import Anchor, Edge, Graph, Node, format_anchor
from camr.corpus.limits import MAX_EDGES, MAX_NODES, MAX_WORDS
from camr.corpus.text.lines import Lines, scan_lines
from camr.corpus.text.origin import Origin
from camr.corpus.text.strings import split_words

OnError = Callable[[InputError], object]
Unit = TypeVar("Unit")
Result = TypeVar("Result")

_MOST_NOTICES = 5  # Of one kind, in one file.


class Place(NamedTuple):
    """A line of a file and a column in it, both counted from 1. Column 0 means the whole line."""

    line: int
    text: str = ""
    column: int = 0


class Entry(NamedTuple):
    """A graph and where it begins."""

    graph: Graph
    place: Place


class InputSentence(NamedTuple):
    """`words` is None for a line of text, which may or may not be segmented."""

    id: str
    text: str
    words: tuple[str, ...] | None
    line: int


class SentenceEntry(NamedTuple):
    """A sentence and the rest of its header. If the file gives it no id, it has a number for one."""

    sentence: InputSentence
    has_id: bool
    metadata: tuple[tuple[str, str], ...] = ()
    origin: Origin | None = None  # Words that the file gives as such have none.
    may_be_raw: bool = False  # Its words are only the runs of a corpus's sentence, which lists no tokens.

    @classmethod
    def of(
        cls, id: str, number: int, content: str | tuple[str, ...], line: int, origin: Origin | None = None
    ) -> "SentenceEntry":
        text, words = (
            (" ".join(split_words(content)), None) if isinstance(content, str) else (" ".join(content), content)
        )
        return cls(InputSentence(id or str(number), text, words, line), bool(id), origin=origin)


@dataclass(frozen=True)
class Source:
    name: str
    # The words of a sentence, by its id. Raises KeyError, with the name of the file that lacks it.
    words_of: Callable[[str], tuple[str, ...]] | None = None
    on_error: OnError | None = None
    # Flaws that leave a graph readable are looked for only when someone listens.
    on_warning: OnError | None = None
    # By number, the lines so far that are too long or cannot be decoded.
    bad_lines: dict[int, InputError] = field(default_factory=dict)
    format: str | None = None  # As the user named it.
    column: str | None = None
    # Plain Smatch does not, so words that do not fit the anchors are no fault to it.
    needs_anchors: bool = True
    notices: Counter[str] = field(default_factory=Counter)
    # How many graphs so far did and did not fit the words that another file gave them.
    fitting: Counter[bool] = field(default_factory=Counter)

    @property
    def refuses_doubt(self) -> bool:
        """Of anchors. Whoever listens for warnings is checking the file, and wants its other faults too."""
        return self.needs_anchors and not self.on_warning

    def scan(self, path: str | os.PathLike[str], encoding: str | None) -> Lines:
        return scan_lines(path, encoding, self.bad_lines)

    def read_each(
        self,
        units: Iterable[Unit],
        read: Callable[[Unit, "Source"], Result],
        lines_of: Callable[[Any], Iterable[int]] = lambda place: (place.line,),
        id_of: Callable[[Unit], str] = lambda _: "",
    ) -> Iterator[Result]:
        """Read each unit of a file, such as a graph's lines. A fault or a bad line costs only the unit that has it."""
        for unit in units:
            try:
                if self.bad_lines and (bad := [self.bad_lines.pop(n) for n in lines_of(unit) if n in self.bad_lines]):
                    raise bad[0]
                result = read(unit, self)
            except WholeFileError:
                raise
            except InputError as error:
                error.sentence_id = id_of(unit)
                self.fail(error)
            else:
                yield result

    def fault(self, problem: str, remedy: str, place: Place, kind: type[InputError] = InputError) -> InputError:
        return kind(problem, remedy, path=self.name, line=place.line, column=place.column, text=place.text)

    def wrong_format(self, name: str, place: Place) -> InputError:
        return self.fault(f"the file holds no {name}", "Leave out --from, or name the right format.", place)

    def fail(self, error: InputError) -> None:
        """Raise the error, unless the caller has asked to hear of errors and go on."""
        if self.on_error is None:
            raise error
        self.on_error(error)

    def warn(self, problem: str, remedy: str, place: Place) -> None:
        if self.on_warning:
            self.on_warning(self.fault(problem, remedy, place))

    def notify(self, problem: str, remedy: str, place: Place) -> None:
        """Warn whoever reads the file, listening or not: the result may not be what was meant."""
        if self.on_warning:
            self.warn(problem, remedy, place)
            return
        self.notices[remedy] += 1
        if (count := self.notices[remedy]) <= _MOST_NOTICES:
            remedy += " More of this kind are not shown." * (count == _MOST_NOTICES)
            warnings.warn(InputWarning(problem, remedy, path=self.name, line=place.line), stacklevel=1)

    def warn_of_anchors(self, graph: Graph, place: Place) -> None:
        parts: tuple[Node | Edge, ...] = (*graph.nodes, *graph.edges) if self.on_warning else ()
        for part in parts:
            if flaw := anchor_flaw(part.anchor, graph.words):
                self.warn(flaw, ANCHOR_REMEDY, place)

    def look_up_words(self, sentence_id: str, place: Place) -> tuple[str, ...]:
        if self.words_of is None:
            raise self.fault(
                "the graph comes without its sentence, so aligned and implicit nodes cannot be told apart",
                "Add a line '# ::snt WORDS' above it, or pass --sentences FILE.",
                place,
            )
        try:
            return self.words_of(sentence_id)
        except KeyError as error:
            problem = f"sentence {sentence_id!r} is not in {error.args[0]}"
            raise self.fault(problem, "Add it there, or pass the file that belongs to these graphs.", place) from None

    def check_size(self, place: Place, words: int = 0, nodes: int = 0, edges: int = 0) -> None:
        if words > MAX_WORDS:
            problem = f"the sentence has {words:,} words, over the limit of {MAX_WORDS:,}"
        elif nodes > MAX_NODES:
            problem = f"the graph has more nodes than the limit of {MAX_NODES:,}"
        elif edges > MAX_EDGES:
            problem = f"the graph has more edges than the limit of {MAX_EDGES:,}"
        else:
            return
        raise self.fault(problem, "Split it into shorter sentences.", place)


def anchor_flaw(anchor: Anchor, words: tuple[str, ...]) -> str:
    """What is wrong with an anchor, or the empty string."""
    for word, chars in anchor:
        if not 0 < word <= len(words):
            return f"the anchor {format_anchor(anchor)} points outside the sentence, which has {len(words)} words"
        if words[word - 1] and not all(0 < char <= len(words[word - 1]) for char in chars):
            return f"the anchor {format_anchor(anchor)} points past the end of the word {words[word - 1]!r}"
    return ""


ANCHOR_REMEDY = "Correct the id: words and characters are counted from 1."
