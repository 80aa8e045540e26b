"""The sentences that a program passes, as a list or as a column of a table."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from camr.corpus.errors import InputError
from camr.corpus.text.origin import Origin
from camr.corpus.text.strings import shortened
from camr.parser.model import Utterance
from camr.parser.text.utterances import to_utterance


def labelled(sentences: Iterable[Any]) -> Iterator[tuple[object, Any]]:
    """Each with its label in a pandas index, or else its place from 0."""
    if isinstance(sentences, str):
        raise TypeError("parse_many takes several sentences; give one to parse")
    if hasattr(sentences, "columns"):  # Its names would be taken for the sentences.
        raise TypeError("parse_many takes one column of a table, such as table['text']")
    if isinstance(sentences, Mapping):
        raise TypeError("parse_many takes sentences, not a mapping; give its values()")
    index = getattr(sentences, "index", None)
    return zip(index, sentences, strict=True) if isinstance(index, Iterable) else enumerate(sentences)


def placed(sentence: str | Sequence[str], segmented: bool | None) -> Utterance:
    if isinstance(sentence, bytes) or not isinstance(sentence, Iterable):
        raise InputError(f"{shortened(str(sentence))} is no text", "Give a string or a list of words.")
    utterance = to_utterance(sentence, segmented)
    if not isinstance(sentence, str):
        return utterance
    return utterance._replace(line=sentence, places=Origin(sentence).places([sentence])[0])
