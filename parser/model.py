"""What the network and the perceptron each offer to `Parser` and to the training loop."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from camr.corpus.graph import Graph

if TYPE_CHECKING:
    from camr.parser.config import Config

ADDED = "added", "sample"  # The metadata of a training graph that is not the user's own.


class Mention(NamedTuple):
    """One of the user's terms, as a slice of a sentence's words joined. It may have no type."""

    start: int
    end: int
    type: str


class Utterance(NamedTuple):
    """A sentence to parse. If it is `raw`, its words are only the runs between spaces, and the model splits them."""

    words: tuple[str, ...]
    raw: bool = False
    id: str = ""
    line: str = ""  # The text that the user gave.
    places: tuple[int, ...] = ()  # Of each character, there.
    mentions: tuple[Mention, ...] = ()

    def term_places(self) -> set[int]:
        """Those, from 0, of the words that make up its terms."""
        chars = {at for start, end, _ in self.mentions for at in range(start, end)}
        return {place for place, end in enumerate(accumulate(map(len, self.words))) if end - 1 in chars}


class Placement(NamedTuple):
    """Where a model runs."""

    device: str = "cpu"
    precision: str = "fp32"
    hardware: str = ""  # A GPU's name.
    remark: str = ""  # Why a GPU that is there goes unused.

    def __str__(self) -> str:
        hardware = f" ({self.hardware})" if self.hardware else ""
        return f"Device: {self.device}{hardware}, {self.precision}. {self.remark}".rstrip()


class Model(Protocol):
    @property
    def placement(self) -> Placement: ...

    @property
    def takes_pasted_text(self) -> bool:
        """Whether it is meant for text as people paste it, where a line may be a paragraph."""

    def parse(self, utterances: Sequence[Utterance], beam: int | None = None) -> list[Graph]:
        """One graph for each utterance, in order. No `beam` means the model's own default."""

    def parse_chunks(self, chunks: Iterable[Sequence[Utterance]], beam: int | None) -> Iterator[list[Graph]]:
        """As `parse`, for each chunk. None is empty, and the next may be taken before this one's graphs are given."""


class Learner(Protocol):
    """A model in training. With several processes, each calls every method but the two that save."""

    # These may fall back from what was asked for.
    placement: Placement
    config: "Config"

    def rehearse(self, save: Callable[[], None]) -> None:
        """Try the largest batch, then call `save` while as much is held as in training. Nothing is learnt."""

    def precompute(self) -> None:
        """Do the slow work that all the epochs share."""

    def train_epoch(self, epoch: int, on_progress: Callable[[float], None]) -> float:
        """Train one epoch, counted from 1, and give its loss. All its randomness derives from the seed and `epoch`.

        Epoch 0 learns nothing. Until the next, or a checkpoint, it is any starting model that parses and is saved.
        """

    def parse(self, utterances: Sequence[Utterance]) -> list[Graph]:
        """Parse as the model that `save_model` would write now."""

    def save_model(self, folder: Path, facts: Mapping[str, Any]) -> None:
        """Replace the folder's model, so that it is whole at every moment. `facts` go into its manifest."""

    def save_checkpoint(self, path: Path, metadata: Mapping[str, str]) -> None:
        """Write all that later epochs depend on, as one safetensors file with this metadata."""

    def load_checkpoint(self, path: Path) -> None: ...

    def close(self) -> None:
        """Let go of the other processes, once all have finished."""
