"""The words of a question."""

import re
import unicodedata
from collections.abc import Container

MAX_WORDS = 100
_LONGEST_WORD = 16
_PUNCTUATION = re.compile(r"[?!。、;]|(?<!\d)[,.]|[,.](?!\d)")


def split_words(question: str) -> tuple[str, ...]:
    """Split at spaces and punctuation, which carries no meaning here. Full-width letters and digits become plain."""
    return tuple(_PUNCTUATION.sub(" ", unicodedata.normalize("NFKC", question)).split())


def bare_text(question: str) -> str:
    """What two spellings of one question share, however they are spaced and punctuated."""
    return "".join(split_words(question))


def known_words(question: str, vocabulary: Container[str]) -> tuple[str, ...]:
    """The question's words, with an unknown one cut into known words where it is made of nothing else.

    A question typed without spaces is cut in any case, and what is left between known words stays as unknown words.
    """
    unspaced = len(question.split()) == 1
    words: list[str] = []
    for word in split_words(question):
        pieces = [word] if word in vocabulary else _cut(word, vocabulary)
        words += pieces if unspaced or all(piece in vocabulary for piece in pieces) else [word]
    return tuple(words)


def _cut(text: str, vocabulary: Container[str]) -> list[str]:
    """The cut that leaves the fewest characters unknown, and then has the fewest pieces."""
    best = [(0, 0, 0)]  # For each prefix: unknown characters, pieces, and where its last piece starts.
    for end in range(1, len(text) + 1):
        best.append(
            min(
                (best[start][0] + (0 if text[start:end] in vocabulary else end - start), best[start][1] + 1, start)
                for start in range(max(0, end - _LONGEST_WORD), end)
            )
        )
    pieces, end = [], len(text)
    while end:
        pieces.append(text[best[end][2] : end])
        end = best[end][2]
    return pieces[::-1]
