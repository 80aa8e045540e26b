"""Check that an encoder's vocabulary fits the text that it is to learn."""

from collections import Counter
from collections.abc import Callable, Sequence

from camr.corpus.errors import ConfigError
from camr.parser.network.encoder.tokenization import SentenceTokenizer

_SENTENCES_TRIED = 500
_REMEDY = "Set network.encoder to one for this language, such as google-bert/bert-base-chinese for Chinese."


def check_coverage(
    name: str, tokenizer: SentenceTokenizer, sentences: Sequence[Sequence[str]], note: Callable[[str], None]
) -> None:
    """The corpus itself is tried, and no fixed sentence, so that any language can be trained."""
    texts = [each.text for each in tokenizer(sentences[:: len(sentences) // _SENTENCES_TRIED + 1])]
    fates: Counter[str] = Counter()
    for text, encoding in zip(texts, tokenizer.encode(texts), strict=True):
        covering: list[list[int]] = [[] for _ in text]
        for token, (start, end) in zip(encoding.ids, encoding.offsets, strict=True):
            for place in range(start, end):
                covering[place].append(token)
        for char, tokens in zip(text, covering, strict=True):
            if char.isalpha():
                is_known = tokens and tokenizer.facts.unknown not in tokens
                fates["unknown" if not is_known else "in bytes" if len(tokens) > 1 else "whole"] += 1
    shares = {fate: count / fates.total() for fate, count in fates.items()}
    if (share := shares.get("unknown", 0)) > 0.5:
        raise ConfigError(f"The encoder '{name}' has no token for {share:.0%} of the training text. {_REMEDY}")
    if (share := 1 - shares.get("whole", 0)) > 0.2 and shares:
        problem = f"reads {share:.0%} of the training text as unknown or as bytes, so it will parse poorly"
        note(f"Warning: the encoder '{name}' {problem}. {_REMEDY}")
