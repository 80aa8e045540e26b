"""Turn a sentence into the encoder's tokens, and find each character's token.

The encoder reads Chinese with no spaces in it. That spares tokens, and lets one pass serve both the word splitter and
the parser.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from tokenizers import Encoding, Tokenizer

from camr.corpus.text.strings import writes_spaces

# Multilingual BERT lacks Chinese quotation marks; these keep opening and closing apart. One character for one.
_STAND_INS = {"“": "「", "”": "」", "‘": "『", "’": "』", "…": ".", "—": "-", "–": "-", "―": "-"}
_FULL_WIDTH = "０１２３４５６７８９" + "".join(
    chr(start + letter) for start in (0xFF21, 0xFF41) for letter in range(26)
)

# Where a character stands in its token. 0 is a character that the tokenizer dropped.
CHARACTER_POSITIONS = 5


class Tokenized(NamedTuple):
    text: str
    starts: list[int]  # Where each word starts in `text`.
    windows: list[list[int]]  # Token ids. One window, unless the sentence is longer than the encoder takes.
    rows: np.ndarray  # For each character, its token's place in the windows laid end to end.
    positions: np.ndarray  # For each character, one of CHARACTER_POSITIONS.

    @property
    def size(self) -> int:
        return sum(map(len, self.windows))

    def cut_into(self, words: Sequence[str]) -> "Tokenized":
        filled = [place for place, char in enumerate(self.text) if char != " "]
        return self._replace(starts=[filled[start] for start in accumulate(map(len, words[:-1]), initial=0)])


class TokenizerFacts(NamedTuple):
    max_tokens: int
    pad: int
    mask: int
    unknown: int | None


class SentenceTokenizer:
    def __init__(self, tokenizer: Tokenizer, facts: TokenizerFacts) -> None:
        self.tokenizer, self.facts = tokenizer, facts
        tokenizer.no_padding()
        tokenizer.no_truncation()
        tokenizer.encode_special_tokens = True  # A user's "[SEP]" is text.
        missing = {old: new for old, new in _STAND_INS.items() if facts.unknown in tokenizer.encode(old).ids}
        self._table = str.maketrans(missing | {char: chr(ord(char) - 0xFEE0) for char in _FULL_WIDTH})
        self._table |= dict.fromkeys(range(0xD800, 0xE000), "?")  # Lone surrogates, which Rust strings cannot hold.

    def __call__(self, sentences: Sequence[Sequence[str]]) -> list[Tokenized]:
        joined = [_join(words) for words in sentences]
        return [
            self._align(*pair, each)
            for pair, each in zip(joined, self.encode([text for text, _ in joined]), strict=True)
        ]

    def encode(self, texts: Sequence[str]) -> list[Encoding]:
        return self.tokenizer.encode_batch([text.translate(self._table) for text in texts])

    def _align(self, text: str, starts: list[int], encoding: Encoding) -> Tokenized:
        ids, special = encoding.ids or [self.facts.pad], encoding.special_tokens_mask
        if 0 not in special:
            return Tokenized(text, starts, [ids], np.zeros(len(text), np.int32), np.zeros(len(text), np.int8))
        first, end = special.index(0), len(special) - special[::-1].index(0)
        offsets = np.array(encoding.offsets[first:end])
        chars = np.arange(len(text))
        tokens = np.maximum(offsets[:, 0].searchsorted(chars, "right") - 1, 0)
        begins, ends = offsets[tokens].T
        positions = (1 + (chars > begins) + 2 * (chars < ends - 1)) * ((begins <= chars) & (chars < ends))
        windows, rows = [ids], tokens + first
        if len(ids) > self.facts.max_tokens:
            windows, rows = self._overlap(ids[:first], ids[first:end], ids[end:], tokens)
        return Tokenized(text, starts, windows, rows.astype(np.int32), positions.astype(np.int8))

    def _overlap(
        self, opening: list[int], body: list[int], closing: list[int], tokens: np.ndarray
    ) -> tuple[list[list[int]], np.ndarray]:
        """Windows that overlap by half. Each token is read from the one whose middle is nearest."""
        room = self.facts.max_tokens - len(opening) - len(closing)
        starts = np.array([*range(0, len(body) - room, max(room // 2, 1)), len(body) - room])
        borders = (starts[:-1] + starts[1:] + room) // 2
        window = borders.searchsorted(tokens, "right")
        rows = window * self.facts.max_tokens + len(opening) + tokens - starts[window]
        return [opening + body[start : start + room] + closing for start in starts], rows


def _join(words: Sequence[str]) -> tuple[str, list[int]]:
    """Keep a space only between two words of a script that writes one."""
    text, starts = "", []
    for word in words:
        if writes_spaces(text, word):
            text += " "
        starts.append(len(text))
        text += word
    return text, starts
