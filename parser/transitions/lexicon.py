"""What the concept rules and the frame constraint look up: base forms and predicate frames."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from camr.corpus.graph import NUMBERED_ROLE, Graph, anchored_text, without_sense

Frames = Mapping[str, frozenset[str]]

# The first character of each stands for the country in compounds such as 中美关系.
_COUNTRIES = "中国 美国 英国 法国 德国 俄罗斯 日本 韩国 朝鲜 印度 意大利 澳大利亚 加拿大 泰国 越南 菲律宾 以色列 缅甸"
_FORMS = "nouns", "lemmas", "verbs"
_HAN = re.compile(r"[\u4e00-\u9fff]+")


@dataclass(frozen=True)
class Lexicon:
    """`nouns` maps text to its base form. `frames` maps a predicate such as 买-01 to its numbered roles.

    An inflected language also has `lemmas` and `verbs`: fighters has the lemma fighter, and comes from fight.
    """

    nouns: Mapping[str, str] = field(default_factory=dict)
    frames: Frames = field(default_factory=dict)
    lemmas: Mapping[str, str] = field(default_factory=dict)
    verbs: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def learn(cls, graphs: Iterable[Graph], dictionary: Frames | None = None) -> "Lexicon":
        """Base forms from a corpus, and a dictionary's frames widened by the roles that the corpus gives them."""
        forms: dict[str, Counter[str]] = defaultdict(Counter)
        frames = dict(dictionary or {})
        for graph in graphs:
            for node in graph.nodes:
                text = anchored_text(node.anchor, graph.words)
                if text and not node.parts and node.concept != text and _HAN.fullmatch(node.concept):
                    forms[text][node.concept] += 1
            for edge in graph.edges if frames else ():
                source, role, *_ = edge.normalized()
                predicate = graph.nodes[source].concept
                if predicate in frames and NUMBERED_ROLE.fullmatch(role):
                    frames[predicate] |= {role}
        nouns = {country[0]: country for country in _COUNTRIES.split()}
        return cls(nouns | {text: seen.most_common(1)[0][0] for text, seen in forms.items()}, frames)

    def over(self, older: "Lexicon") -> "Lexicon":
        """This lexicon, with the base forms of an older one where it has none."""
        return replace(self, **{name: {**getattr(older, name), **getattr(self, name)} for name in _FORMS})

    def lemma(self, text: str) -> str:
        return self.lemmas.get(text, text)

    def verb(self, text: str) -> str:
        return self.verbs.get(text) or self.lemma(text)

    def allows(self, predicate: str, role: str) -> bool:
        roles = self.frames.get(predicate)
        return roles is None or role in roles or not NUMBERED_ROLE.fullmatch(role)

    @cached_property
    def senses(self) -> Mapping[str, list[str]]:
        """The dictionary's senses of each word: 买 has `-01`."""
        senses: dict[str, list[str]] = {}
        for predicate in self.frames:
            word = without_sense(predicate)
            senses.setdefault(word, []).append(predicate[len(word) :])
        forms = {text: senses.get(self.verb(text)) for text in (*self.lemmas, *self.verbs)}
        return {text: own for text, own in (senses | forms).items() if own}

    def to_json(self) -> dict[str, Any]:
        frames = {name: sorted(roles) for name, roles in self.frames.items()}
        # Sorted, since in the order met they would spell out the training sentences.
        forms = {name: dict(sorted(getattr(self, name).items())) for name in _FORMS}
        return {"frames": frames, **(forms if self.lemmas or self.verbs else {"nouns": forms["nouns"]})}

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> "Lexicon":
        frames = {name: frozenset(roles) for name, roles in saved["frames"].items()}
        return cls(saved["nouns"], frames, saved.get("lemmas", {}), saved.get("verbs", {}))
