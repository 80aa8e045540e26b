"""The feature templates T1 to T8 of Chen et al., table 1: C is the word, S its tag and L its position."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

from camr.tasks.frames.sentence import LAYERS, Layer, Sentence, bare_text

TemplateName = Literal["T1", "T2", "T3", "T4", "T5", "T6", "T7", "T8"]
# A feature joins the values of some columns, each at an offset from the current word.
Feature = tuple[tuple[str, int], ...]


def _window(columns: Sequence[str], reach: int) -> list[Feature]:
    return [((column, offset),) for column in columns for offset in range(-reach, reach + 1)]


def _grams(columns: str, size: int) -> list[Feature]:
    """The run of `size` words that ends at the current word, and the one that starts there."""
    runs = (range(1 - size, 1), range(size))
    return [tuple((column, offset) for offset in run) for column in columns for run in runs]


_CL: Feature = (("C", 0), ("L", 0))
TEMPLATES: dict[TemplateName, list[Feature]] = {
    "T1": [_CL, *_window("CSL", 0)],
    "T2": [_CL, *_window("C", 0), *_window("SL", 1)],
    "T3": [_CL, *_window("CSL", 1)],
    "T4": [_CL, *_window("CSL", 1), *_grams("S", 2)],
    "T5": [_CL, *_window("CSL", 1), *_grams("SL", 2)],
    "T6": [_CL, *_window("CSL", 2), *_grams("SL", 2)],
    "T7": [_CL, *_window("CSL", 2), *_grams("SL", 2), *_grams("SL", 3)],
    "T8": [_CL, *_window("CSL", 3), *_grams("SL", 2), *_grams("SL", 3)],
}


def features(sentence: Sentence, layer: Layer, template: TemplateName) -> list[list[str]]:
    """Each word's features for a layer. The layers below it are seen as far to each side as the template sees."""
    below = LAYERS[: LAYERS.index(layer)]
    columns: dict[str, Sequence[str]] = {"C": sentence.words, "S": sentence.tags, "L": sentence.positions}
    columns.update({lower: sentence.column(lower) for lower in below})
    reach = max(offset for feature in TEMPLATES[template] for _, offset in feature)
    # No word is empty, so the empty string stands for what lies beyond the sentence's ends.
    padded = {name: [*[""] * reach, *values, *[""] * reach] for name, values in columns.items()}
    chosen = [*TEMPLATES[template], *_window(below, reach)]
    return [
        [
            " ".join(f"{column}[{offset}]={padded[column][index + offset]}" for column, offset in feature)
            for feature in chosen
        ]
        for index in range(reach, reach + len(sentence.words))
    ]


def training_features(sentences: Sequence[Sentence], layer: Layer, template: TemplateName) -> list[list[list[str]]]:
    """Without the neighbouring words that only one sentence has. Their equal weights would spell it out."""
    every = [features(sentence, layer, template) for sentence in sentences]
    seen_in: defaultdict[str, set[str]] = defaultdict(set)
    for sentence, words in zip(sentences, every, strict=True):
        for name in (name for word in words for name in word):
            if name.startswith("C[") and not name.startswith("C[0]"):
                seen_in[name].add(bare_text(sentence))
    rare = {name for name, texts in seen_in.items() if len(texts) == 1}
    return [[[name for name in word if name not in rare] for word in words] for words in every]
