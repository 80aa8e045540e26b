"""The numbered words at the head of a standalone picture, wrapped to its width."""

from collections.abc import Sequence

from camr.corpus.drawing.layout import MARGIN
from camr.corpus.drawing.text import ems, escape
from camr.corpus.graph import Anchor

_SIZE, _NUMBER_SIZE = 17, 10
_LINE, _SPACE = 42, 10


class WordStrip:
    def __init__(self, words: Sequence[str], most_width: float) -> None:
        # Tuples read with lengths alone have numbers to light up, but no text.
        self.words = [word or "□" for word in words]
        self.centres: list[tuple[float, float]] = []
        self.width: float = 0
        x: float = MARGIN
        y = MARGIN
        for number, word in enumerate(self.words, 1):
            width = max(ems(word) * _SIZE, ems(str(number)) * _NUMBER_SIZE)
            if x > MARGIN and x + width + MARGIN > most_width:
                x, y = MARGIN, y + _LINE
            self.centres.append((x + width / 2, y))
            self.width = max(self.width, x + width + MARGIN)
            x += width + _SPACE
        self.height = y + _LINE if words else 0

    def draw(self, shift: float) -> str:
        return "".join(
            f'<text class="word" x="{shift + x:.0f}" y="{y + 18}">{escape(word)}</text>'
            f'<text class="anchor" x="{shift + x:.0f}" y="{y + 33}">{number}</text>'
            for number, (word, (x, y)) in enumerate(zip(self.words, self.centres, strict=True), 1)
        )

    def lights(self, anchor: Anchor, shift: float) -> str:
        """Unlit patches over an anchor's words or characters, moved `shift` to the right.

        They belong to their node or edge, so one style rule lights them, with no script and no ids.
        """
        patches = ""
        for place, chars in anchor:
            if not 0 < place <= len(self.words):
                continue
            word, (x, y) = self.words[place - 1], self.centres[place - 1]
            left = shift + x - ems(word) * _SIZE / 2
            for start, end in [(char - 1, char) for char in chars if char <= len(word)] or [(0, len(word))]:
                patches += (
                    f'<rect class="light" x="{left + ems(word[:start]) * _SIZE - 1:.0f}" y="{y}" '
                    f'width="{ems(word[start:end]) * _SIZE + 2:.0f}" height="23" rx="3"/>'
                )
        return patches
