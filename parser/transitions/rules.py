"""Concept rules: how Shift makes a node from anchored text (Sawai, Shindo and Matsumoto, table 3)."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar

from camr.corpus.graph import NAME, Anchor, NamePart, Node, anchored_text, without_sense
from camr.parser.text.values.numerals import read_number
from camr.parser.transitions.lexicon import Lexicon


@dataclass(frozen=True, slots=True)
class Rule:
    name: ClassVar[str]
    constant: bool = field(default=False, kw_only=True)

    def concept(self, anchor: Anchor, words: Sequence[str], lexicon: Lexicon) -> str | None:
        """The concept for this anchor, or None where the rule does not apply."""
        raise NotImplementedError

    def make(self, anchor: Anchor, words: Sequence[str], lexicon: Lexicon) -> Node | None:
        concept = self.concept(anchor, words, lexicon)
        return Node(concept, anchor, (), self.constant) if concept else None

    def to_json(self) -> dict[str, Any]:
        return {"rule": self.name, **asdict(self)}

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, slots=True)
class Lemma(Rule):
    """The anchored text itself, or its lemma where the lexicon has one."""

    name = "LEMMA"

    def concept(self, anchor: Anchor, words: Sequence[str], lexicon: Lexicon) -> str | None:
        return lexicon.lemma(anchored_text(anchor, words))


@dataclass(frozen=True, slots=True)
class DictPred(Rule):
    """The anchored text, or its verb, with a sense. With `stem`, its first word alone: 拿 回来 gives 拿-01."""

    name = "DICT_PRED"
    sense: str
    stem: bool = False

    def concept(self, anchor: Anchor, words: Sequence[str], lexicon: Lexicon) -> str | None:
        if self.stem and len(anchor) == 1:
            return None
        return lexicon.verb(anchored_text(anchor[:1] if self.stem else anchor, words)) + self.sense

    def __str__(self) -> str:
        return f"{self.name} {'stem' * self.stem}{self.sense}"


@dataclass(frozen=True, slots=True)
class DictNoun(Rule):
    """The lexicon's base form of the anchored text: 美 gives 美国."""

    name = "DICT_NOUN"

    def concept(self, anchor: Anchor, words: Sequence[str], lexicon: Lexicon) -> str | None:
        return lexicon.nouns.get(anchored_text(anchor, words))


@dataclass(frozen=True, slots=True)
class Number(Rule):
    """The anchored text in digits: 三点二万 gives 32000."""

    name = "NUMBER"

    def concept(self, anchor: Anchor, words: Sequence[str], lexicon: Lexicon) -> str | None:
        return read_number(anchored_text(anchor, words))


@dataclass(frozen=True, slots=True)
class Known(Rule):
    """A concept seen in training, whatever the text: 不 gives `-`."""

    name = "KNOWN"
    value: str

    def concept(self, anchor: Anchor, words: Sequence[str], lexicon: Lexicon) -> str | None:
        return self.value

    def __str__(self) -> str:
        return f"{self.name} {self.value}"


@dataclass(frozen=True, slots=True)
class Name(Rule):
    """`name` with an `:opN` for each anchored word, or with `parts` where a name is spelt otherwise."""

    name = "NAME"
    parts: tuple[str, ...] = ()

    def make(self, anchor: Anchor, words: Sequence[str], lexicon: Lexicon) -> Node | None:
        texts = self.parts or [anchored_text((piece,), words) for piece in anchor]
        if len(texts) == len(anchor):
            parts = [NamePart(text, (piece,)) for text, piece in zip(texts, anchor, strict=True)]
        else:
            parts = [NamePart(text, anchor) for text in texts]
        return Node(NAME, anchor, tuple(parts))

    def __str__(self) -> str:
        return " ".join((self.name, *self.parts))


@dataclass(frozen=True, slots=True)
class UnalignedName(Rule):
    """A name that spells its words but is not anchored to them, as in UMR."""

    name = "UNALIGNED_NAME"

    def make(self, anchor: Anchor, words: Sequence[str], lexicon: Lexicon) -> Node | None:
        return Node(NAME, (), tuple(NamePart(anchored_text((piece,), words)) for piece in anchor))


RULES: dict[str, type[Rule]] = {
    rule.name: rule for rule in (Lemma, DictPred, DictNoun, Number, Known, Name, UnalignedName)
}


def rule_from_json(saved: dict[str, Any]) -> Rule:
    fields: dict[str, Any] = {key: tuple(value) if isinstance(value, list) else value for key, value in saved.items()}
    return RULES[fields.pop("rule")](**fields)


def rule_for(node: Node, words: Sequence[str], lexicon: Lexicon, enabled: Collection[str] = RULES) -> Rule:
    """The most general enabled rule that makes this node. KNOWN makes whatever the others cannot."""
    for rule in _general_rules(node):
        if rule.name in enabled:
            made = rule.make(node.anchor, words, lexicon)
            if made and made.label == node.label:
                return rule
    return Known(node.label, constant=node.constant)


def _general_rules(node: Node) -> Iterator[Rule]:
    if node.parts:
        yield Name()
        yield Name(tuple(part.text for part in node.parts))
    yield Number(constant=node.constant)
    yield Lemma(constant=node.constant)
    if sense := node.concept[len(without_sense(node.concept)) :]:
        yield DictPred(sense, constant=node.constant)
        yield DictPred(sense, stem=True, constant=node.constant)
    yield DictNoun(constant=node.constant)
