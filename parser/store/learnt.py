"""Which sentences a model trained on, kept as hashes, since a model gets shared and its corpus may not be."""

import hashlib
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

# Two sentences of a corpus share a hash in about one run of a million.
_HASH_DIGITS = 12


def sentence_hash(words: Sequence[str]) -> str:
    """The same however the sentence is split into words, and whatever the width of its letters and marks."""
    text = "".join(unicodedata.normalize("NFKC", "".join(words)).split())
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:_HASH_DIGITS]


def packed(hashes: Iterable[str]) -> str:
    return " ".join(sorted(hashes))


class Learnt(NamedTuple):
    """A model's sentences, its ancestors' included. Where some went unrecorded, `words` are all that it has met."""

    hashes: frozenset[str] = frozenset()
    is_complete: bool = True
    words: frozenset[str] = frozenset()

    def may_include(self, words: Sequence[str]) -> bool:
        return sentence_hash(words) in self.hashes or (not self.is_complete and self.words.issuperset(words))

    def extended(self, sentences: Iterable[Sequence[str]]) -> "Learnt":
        return self._replace(hashes=self.hashes.union(map(sentence_hash, sentences)))

    def to_json(self) -> dict[str, Any]:
        return {"hashes": packed(self.hashes), "is_complete": self.is_complete}

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> "Learnt":
        return cls(frozenset(saved["hashes"].split()), bool(saved["is_complete"]))

    @classmethod
    def of_network(cls, manifest: Mapping[str, Any]) -> "Learnt":
        learnt = cls.from_json(manifest["learnt"])
        return learnt._replace(words=frozenset(() if learnt.is_complete else manifest["vocabulary"]["word_layouts"]))


NOTHING = Learnt()
