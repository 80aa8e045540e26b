"""A sentence with its dependencies, and all else that its file says of it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from camr.corpus.errors import InputError
from camr.corpus.formats.conll import Arc, Word

ROOT = 0


@dataclass(frozen=True, slots=True)
class Sentence:
    words: tuple[Word, ...]
    arcs: tuple[Arc, ...] = ()
    after: tuple[str, ...] = ()  # As `Word.before`, below the last word.
    id: str = ""
    path: str = field(default="", compare=False)
    line: int = field(default=0, compare=False)

    @classmethod
    def of(cls, forms: Iterable[str], arcs: Iterable[Arc] = ()) -> "Sentence":
        return cls(tuple(map(Word, forms)), tuple(arcs))

    @property
    def forms(self) -> tuple[str, ...]:
        return tuple(word.form for word in self.words)

    def incoming(self) -> dict[int, list[Arc]]:
        """The arcs to each word, in word order."""
        found: dict[int, list[Arc]] = {number: [] for number in range(1, len(self.words) + 1)}
        for arc in self.arcs:
            found[arc.dependent].append(arc)
        return found

    def unrooted(self) -> list[int]:
        """The words from which no chain of heads leads to a root."""
        dependents = defaultdict(list)
        for arc in self.arcs:
            dependents[arc.head].append(arc.dependent)
        pending, reached = [ROOT], set()
        while pending:
            found = dependents.pop(pending.pop(), [])
            reached.update(found)
            pending += found
        return [number for number in range(1, len(self.words) + 1) if number not in reached]

    def require_heads(self) -> None:
        for number, arcs in self.incoming().items():
            if not arcs:
                raise self.error(f"{self.name(number)} has no head", "Fill in columns 7 and 8 for every word.")

    def name(self, number: int) -> str:
        return f"word {number} ({self.words[number - 1].form})"

    def error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, path=self.path, line=self.line)
