"""From tokens to a vector for each character and each word, and the choice of where words start."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from transformers import PreTrainedModel

from camr.parser.config import NetworkSettings
from camr.parser.network.batches import batches, offsets, padded
from camr.parser.network.layers import Layer, binary_entropy, embedding, hidden_layer, on_host, rows_of
from camr.parser.network.tokenization import CHARACTER_POSITIONS, Tokenized, TokenizerFacts
from camr.parser.network.vocabulary import Vocabulary

# Tokens in one pass of the encoder. A CPU is quickest while the activations stay in its cache.
_CPU_TOKENS, _GPU_TOKENS = 2048, 16384


class Reading(NamedTuple):
    """The characters and words of a batch, each laid end to end."""

    chars: Tensor  # [characters, width]
    words: Tensor  # [words, width]
    starts: np.ndarray  # Each word's first row of `chars`.


class Reader(Layer):
    def __init__(
        self, encoder: PreTrainedModel, facts: TokenizerFacts, vocabulary: Vocabulary, settings: NetworkSettings
    ) -> None:
        super().__init__()
        width = settings.width
        self.encoder, self.facts, self.vocabulary = encoder, facts, vocabulary
        self.token_dropout = settings.token_dropout
        self.mix = nn.Parameter(torch.zeros(min(settings.mixed_layers, encoder.config.num_hidden_layers)))
        self.tokens = nn.Sequential(nn.Dropout(settings.dropout), nn.Linear(encoder.config.hidden_size, width))
        self.characters = embedding(len(vocabulary.characters), width, 0.05)
        self.positions = embedding(CHARACTER_POSITIONS, width, 0.1)
        self.words = nn.Sequential(nn.Linear(3 * width, width), nn.LayerNorm(width))
        self.boundaries = nn.Sequential(hidden_layer(2 * width, width // 2, settings.dropout), nn.Linear(width // 2, 1))

    def read_chars(self, sentences: Sequence[Tokenized]) -> Tensor:
        windows = [window for sentence in sentences for window in sentence.windows]
        sizes = [len(window) for window in windows]
        outputs, firsts, filled = [], [0] * len(windows), 0
        for group in batches(sizes, _CPU_TOKENS if self.device.type == "cpu" else _GPU_TOKENS):
            outputs.append(self._encode([windows[index] for index in group]))
            for row, index in enumerate(group):
                firsts[index] = filled + row * sizes[group[-1]]
            filled += len(outputs[-1])
        # Where each token of the windows, laid end to end, has landed among the padded outputs.
        landed = np.arange(sum(sizes)) + np.repeat(firsts - offsets(sizes), sizes)
        lengths = [len(sentence.text) for sentence in sentences]
        rows = np.concatenate([sentence.rows for sentence in sentences])
        rows = landed[rows + np.repeat(offsets([sentence.size for sentence in sentences]), lengths)]
        ids = self.vocabulary.character_ids
        token_rows, characters, positions = self.to_device(
            rows,
            [ids.get(char, 0) for sentence in sentences for char in sentence.text],
            np.concatenate([sentence.positions for sentence in sentences]),
        )
        characters = self._dropped(characters, 0, 2 * self.token_dropout)
        return rows_of(torch.cat(outputs), token_rows) + self.characters(characters) + self.positions(positions)

    def read_words(self, chars: Tensor, sentences: Sequence[Tokenized], words: Sequence[Sequence[str]]) -> Reading:
        starts = _word_starts(sentences)
        sizes = np.array([len(word) for sentence in words for word in sentence])
        members = np.arange(sizes.sum()) + np.repeat(starts - offsets(sizes), sizes)
        rows, firsts, end_rows = self.to_device(members, offsets(sizes), np.stack((starts, starts + sizes - 1), 1))
        mean = nn.functional.embedding_bag(rows, chars, firsts, mode="mean")
        ends = rows_of(chars, end_rows).flatten(1)
        return Reading(chars, self.words(torch.cat((ends, mean), -1)), starts)

    def splitting_loss(self, chars: Tensor, sentences: Sequence[Tokenized]) -> Tensor:
        is_start = np.zeros(len(chars))
        is_start[_word_starts(sentences)] = 1
        return binary_entropy(self._start_logits(chars), *self.to_device(is_start))

    def propose_cuts(self, chars: Tensor, sentences: Sequence[Tokenized]) -> list[set[int]]:
        """Where words seem to start, as offsets into each sentence's text without its spaces."""
        is_start = (on_host(self._start_logits(chars)) > 0).tolist()
        cuts = []
        for first, sentence in zip(offsets([len(each.text) for each in sentences]).tolist(), sentences, strict=True):
            filled = (first + place for place, char in enumerate(sentence.text) if char != " ")
            cuts.append({gap for gap, row in enumerate(filled) if is_start[row]})
        return cuts

    def _start_logits(self, chars: Tensor) -> Tensor:
        return self.boundaries(torch.cat((chars.roll(1, 0), chars), -1)).squeeze(-1)

    def _encode(self, windows: list[list[int]]) -> Tensor:
        ids = padded(windows, -1)
        tokens, is_token = self.to_device(np.where(ids < 0, self.facts.pad, ids), ids >= 0)
        tokens = self._dropped(tokens, self.facts.mask, self.token_dropout)
        mask = is_token.long() if (ids < 0).any() else None
        # Weights that were converted for inference need no casts, which autocast would add round each LayerNorm.
        is_converted = self.encoder.dtype != torch.float32
        with torch.autocast(self.device.type, enabled=False) if is_converted else nullcontext():
            layers = self.encoder(input_ids=tokens, attention_mask=mask, output_hidden_states=True).hidden_states
        weights = self.mix.softmax(0)
        mixed = layers[-1] * weights[0]
        for depth in range(1, len(weights)):
            mixed = torch.addcmul(mixed, layers[-1 - depth], weights[depth])
        return self.tokens(mixed.flatten(0, 1))

    def _dropped(self, ids: Tensor, replacement: int, rate: float) -> Tensor:
        return ids.masked_fill(torch.rand(ids.shape, device=ids.device) < rate, replacement) if self.training else ids


def _word_starts(sentences: Sequence[Tokenized]) -> np.ndarray:
    firsts = offsets([len(sentence.text) for sentence in sentences])
    starts = np.array([start for sentence in sentences for start in sentence.starts])
    return starts + np.repeat(firsts, [len(sentence.starts) for sentence in sentences])
