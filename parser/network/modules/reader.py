"""From tokens to a vector for each character and each word, and the choice of where words start."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from camr.parser.config import NetworkSettings
from camr.parser.network.encoder.protocol import Encoder, Windows
from camr.parser.network.encoder.tokenization import CHARACTER_POSITIONS, Tokenized
from camr.parser.network.encoder.tuned import randomly_replaced
from camr.parser.network.inputs.vocabulary import Vocabulary
from camr.parser.network.modules.layers import Layer, embedding, hidden_layer, rows_of
from camr.parser.network.modules.losses import Decisions
from camr.parser.network.runtime.batches import offsets
from camr.parser.network.runtime.transfer import on_host


class Reading(NamedTuple):
    """The characters and words of a batch, each laid end to end."""

    chars: Tensor  # [characters, width]
    words: Tensor  # [words, width]
    starts: np.ndarray  # Each word's first row of `chars`.


class Reader(Layer):
    def __init__(self, encoder: Encoder, vocabulary: Vocabulary, settings: NetworkSettings) -> None:
        super().__init__()
        width, (count, encoder_width) = settings.width, encoder.shape
        self.encoder = encoder.trained  # Never called here: this makes its weights the network's.
        self.vocabulary, self.token_dropout = vocabulary, settings.token_dropout
        self.mix = None if settings.join_layers else nn.Parameter(torch.zeros(count))
        inputs = encoder_width * (count if settings.join_layers else 1)
        self.tokens = nn.Sequential(nn.Dropout(settings.dropout), nn.Linear(inputs, width))
        self.characters = embedding(len(vocabulary.characters), width, 0.05)
        self.positions = embedding(CHARACTER_POSITIONS, width, 0.1)
        self.words = nn.Sequential(nn.Linear(3 * width, width), nn.LayerNorm(width))
        self.boundaries = nn.Sequential(hidden_layer(2 * width, width // 2, settings.dropout), nn.Linear(width // 2, 1))

    def read_chars(self, sentences: Sequence[Tokenized], layers: Tensor) -> Tensor:
        """`layers` are the encoder's, of the sentences' windows."""
        layers = layers.to(self.positions.weight.dtype)
        tokens = self.tokens(layers.flatten(1) if self.mix is None else (layers * self.mix.softmax(0)[:, None]).sum(1))
        lengths = [len(sentence.text) for sentence in sentences]
        rows = np.concatenate([sentence.rows for sentence in sentences])
        rows = rows + np.repeat(offsets([sentence.size for sentence in sentences]), lengths)
        ids = self.vocabulary.character_ids
        token_rows, characters, positions = self.to_device(
            rows,
            [ids.get(char, 0) for sentence in sentences for char in sentence.text],
            np.concatenate([sentence.positions for sentence in sentences]),
        )
        if self.training:
            characters = randomly_replaced(characters, 0, 2 * self.token_dropout)
        return rows_of(tokens, token_rows) + self.characters(characters) + self.positions(positions)

    def read_words(self, chars: Tensor, sentences: Sequence[Tokenized], words: Sequence[Sequence[str]]) -> Reading:
        starts = _word_starts(sentences)
        sizes = np.array([len(word) for sentence in words for word in sentence])
        members = np.arange(sizes.sum()) + np.repeat(starts - offsets(sizes), sizes)
        rows, firsts, end_rows = self.to_device(members, offsets(sizes), np.stack((starts, starts + sizes - 1), 1))
        mean = nn.functional.embedding_bag(rows, chars, firsts, mode="mean")
        ends = rows_of(chars, end_rows).flatten(1)
        return Reading(chars, self.words(torch.cat((ends, mean), -1)), starts)

    def splitting(self, chars: Tensor, sentences: Sequence[Tokenized]) -> Decisions:
        is_start = np.zeros(len(chars))
        is_start[_word_starts(sentences)] = 1
        return Decisions(self.start_logits(chars), self.to_device(is_start)[0])

    def start_logits(self, chars: Tensor) -> Tensor:
        return self.boundaries(torch.cat((chars.roll(1, 0), chars), -1)).squeeze(-1)


def windows_of(sentences: Sequence[Tokenized]) -> Windows:
    return tuple(tuple(window) for sentence in sentences for window in sentence.windows)


def propose_cuts(start_logits: Tensor, sentences: Sequence[Tokenized]) -> list[set[int]]:
    """Where words seem to start, as offsets into each sentence's text without its spaces."""
    is_start = (on_host(start_logits) > 0).tolist()
    cuts = []
    for first, sentence in zip(offsets([len(each.text) for each in sentences]).tolist(), sentences, strict=True):
        filled = (first + place for place, char in enumerate(sentence.text) if char != " ")
        cuts.append({gap for gap, row in enumerate(filled) if is_start[row]})
    return cuts


def _word_starts(sentences: Sequence[Tokenized]) -> np.ndarray:
    firsts = offsets([len(sentence.text) for sentence in sentences])
    starts = np.array([start for sentence in sentences for start in sentence.starts])
    return starts + np.repeat(firsts, [len(sentence.starts) for sentence in sentences])
