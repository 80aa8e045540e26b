"""What a run tells whoever started it."""

from collections.abc import Mapping

Row = dict[str, float]  # An epoch's number, loss, dev scores as fractions, and seconds.
# Only in a row of training scores: how many of the scored sentences the model has learnt.
TRAINED_ON = "trained_on"
# A score that is only a lower bound has its upper bound beside it, under its key with this ending.
AT_MOST = "_at_most"


def score_text(row: Mapping[str, float], key: str) -> str:
    """In per cent, with both bounds where it is not exact."""
    return " to ".join(f"{100 * row[each]:.2f}" for each in (key, key + AT_MOST) if each in row)


class Observer:
    """Silent. Override the methods that you want to hear from."""

    def note(self, message: str) -> None:
        """A remark on the data or the run."""

    def progress(self, epoch: int, epochs: int, done: float) -> None:
        """`done` is the share of the epoch that is over."""

    def epoch(self, row: Mapping[str, float], is_best: bool) -> None:
        """An epoch's line of metrics.jsonl."""

    def tested(self, scores: Mapping[str, float]) -> None:
        """The best model's scores on a test set."""

    def tested_on(self, name: str, scores: Mapping[str, float]) -> None:
        """The same with the set's name, which is `test` unless there are several."""
        self.tested(scores)
