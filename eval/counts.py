"""Matched, predicted and gold counts, from which every score derives."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Counts:
    matched: int = 0
    predicted: int = 0
    gold: int = 0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(self.matched + other.matched, self.predicted + other.predicted, self.gold + other.gold)

    def matching(self, matched: int | None) -> "Counts | None":
        """The same tuples with another number matched, such as an upper bound, if there is one."""
        return None if matched is None else Counts(matched, self.predicted, self.gold)

    @property
    def precision(self) -> float:
        return self.matched / self.predicted if self.predicted else 0.0

    @property
    def recall(self) -> float:
        return self.matched / self.gold if self.gold else 0.0

    @property
    def f1(self) -> float:
        return 2 * self.matched / (self.predicted + self.gold) if self.matched else 0.0

    def as_dict(self) -> dict[str, float]:
        fractions = {"precision": self.precision, "recall": self.recall, "f1": self.f1}
        return {**fractions, "matched": self.matched, "predicted": self.predicted, "gold": self.gold}
