"""Whether a sentence states each thing as fact, and whether it denies it."""

import re
from collections.abc import Iterator
from enum import IntEnum

from camr.corpus.facts.characters import first_of
from camr.corpus.facts.heads import COORDINATORS, REFERENCES
from camr.corpus.facts.phrases import Phrases
from camr.corpus.graph import NUMBERED_ROLE, Edge


class Modality(IntEnum):
    """Where several apply, the last holds."""

    ASSERTED = 0
    EMBEDDED = 1
    MODAL = 2
    COMMAND = 3
    CONDITIONAL = 4
    QUESTION = 5


_NOT = "-", "不", "没", "没有"
_BAN = re.compile("[别別勿莫甭]|不要")
_LACKS = "没", "没有", "无"
_HAS = "有", *_LACKS
_NEGATIVE_MODAL = re.compile("不[能可会得要应该必用须需许准宜容敢肯愿想]|[无没]法|无[须需从]|未能|没能|难以|别|甭")
_MODAL = re.compile(
    "能[够否]?|可[以能]?|会|要|应?该|应当?|得|必?须|务必|不得不|敢|肯|愿意?|想要?|possible|obligate|permit|recommend"
    f"|{_NEGATIVE_MODAL.pattern}"
)
# They weaken a statement, as its predicate or as its adverb.
_HEDGE = re.compile(
    "可能|也许|或许|大概|恐怕|似乎|好[像象]|仿佛|一定|未必|说不定|没准儿?|差一?点儿?|险些|几乎|据说|快要|将|即将|将要|会"
)
# What these take as a clause is so, unless they are denied.
_ENTAILS = re.compile(
    "开始|继续|进行|完成|实现|实行|恢复|保持|结束|发生|取得|得到|受|受到|遭|遭到|经|经过|给予|予以|有|有所|得以|来|去"
    "|使|使得|令|迫使|导致|造成|引起|知道|发现|发觉|看见|看到|见|听见|证明|感到"
)
# A clause that these describe or introduce need not be so: 很难成功, 有去的打算, 辞职的消息.
_LEAVES_OPEN = re.compile(
    "[困艰]?难|容?易|不易|可能性?|打算|计划|想法|念头|意[愿向图]|消息|传[言闻]|谣[言传]|说法|风险|危险|机会|希望|必要|假"
)
# Their operands are clauses, and not things that are said or wanted.
JOINS = *COORDINATORS, "causation", "contrast", "temporal", "progression", "expansion", "concession", "condition"
_MODES = {"interrogative": Modality.QUESTION, "imperative": Modality.COMMAND}
SUBJECT = "domain"  # Of a sentence with 是 or with no verb.
_UNKNOWN = "amr-unknown"


class Stance:
    """`modalities` and `denials` have an entry for each node."""

    def __init__(self, phrases: Phrases, predicates: set[int]) -> None:
        self._phrases, self._predicates = phrases, predicates
        self._words = phrases.lemmas
        self.denials = [self._denies(node) for node in range(len(phrases.nodes))]
        for node, head in phrases.heads.items():
            for carrier in {edge.source for edge in phrases.incoming[node] if self._carries_denial(edge)}:
                # In 不能去的人 the modal hangs from its verb.
                self.denials[node] ^= self.denials[carrier]
            if head is not None and self._is_about_nobody(node, head):
                self.denials[node] ^= True
        self.modalities = self._modalities()

    def _denies(self, node: int) -> bool:
        word = self._words[node]
        marks = sum(self._words[mark] in _NOT for mark in self._phrases.targets(node, "polarity"))
        return bool((marks + bool(word in _LACKS or _NEGATIVE_MODAL.fullmatch(word))) % 2)

    def _carries_denial(self, edge: Edge) -> bool:
        """不能去 and 没有发生 deny the verb, and 不是 A 和 B both."""
        word = self._words[edge.source]
        if word in COORDINATORS:
            return edge.role.startswith("op")
        return self._is_clause(edge) and (word in _HAS or self._is_modal(edge.source))

    def _is_about_nobody(self, verb: int, noun: int) -> bool:
        """没有人来 denies 来, where 没有来的人 does not."""
        phrases = self._phrases
        is_noun = noun not in self._predicates and self._words[noun] not in JOINS
        follows = is_noun and verb in self._predicates and first_of(phrases.own[verb]) > first_of(phrases.own[noun])
        return follows and any(
            edge.role == "arg1" and self._words[edge.source] in _HAS and self.denials[edge.source]
            for edge in phrases.incoming[noun]
        )

    def _is_modal(self, node: int) -> bool:
        return bool(_MODAL.fullmatch(self._words[node]))

    def _is_clause(self, edge: Edge) -> bool:
        if self._phrases.heads[edge.source] == edge.target and self._phrases.targets(edge.target, SUBJECT):
            return False  # It is the noun of a relative clause, and only then a predicate: 这是我想要的书.
        is_clausal = edge.target in self._predicates or self._words[edge.target] in (*JOINS, "multi-sentence")
        return is_clausal and bool(NUMBERED_ROLE.fullmatch(edge.role))

    def _modalities(self) -> list[Modality]:
        """What holds for a node holds for all that hangs from it, but for a predicate that is itself the cause."""
        phrases = self._phrases
        causes = [sorted(self._causes(node), reverse=True) for node in range(len(phrases.nodes))]
        for node, word in enumerate(self._words):
            if word == _UNKNOWN:
                while node not in self._predicates and (head := phrases.heads[node]) is not None:
                    node = head
                causes[node].insert(0, (Modality.QUESTION, -1))
        inherited = [Modality.ASSERTED] * len(causes)
        for node, head in phrases.heads.items():
            if head is not None:
                passed = next((modality for modality, cause in causes[head] if cause != node), Modality.ASSERTED)
                inherited[node] = max(inherited[head], passed)
        return [max(own[0][0], rest) if own else rest for own, rest in zip(causes, inherited, strict=True)]

    def _causes(self, node: int) -> Iterator[tuple[Modality, int]]:
        """Each with the node that governs this one so, or -1."""
        for _, role, target, *_ in self._phrases.edges[node]:
            word = self._words[target]
            if role == "mode" and word in _MODES:
                yield _MODES[word], -1
            elif role == "polarity" and _BAN.search(self._phrases.characters.spelt(self._phrases.own[target])):
                yield Modality.COMMAND, -1
            elif role == "condition":
                yield Modality.CONDITIONAL, -1
            elif role == "tense" or (role in ("mod", "time", "degree", "manner") and _HEDGE.fullmatch(word)):
                yield Modality.MODAL, -1
        for edge in self._phrases.incoming[node]:
            if edge.role not in REFERENCES:
                yield self._governed(edge), edge.source

    def _governed(self, edge: Edge) -> Modality:
        word, role = self._words[edge.source], edge.role
        if role == "condition" or (word, role) in (
            ("condition", "arg1"),
            ("condition", "arg2"),
            ("concession", "arg1"),
        ):
            return Modality.CONDITIONAL
        if role == "purpose" or (word == "or" and role.startswith("op")):
            return Modality.EMBEDDED
        is_its_clause = self._is_clause(edge) or (role == "mod" and edge.target in self._predicates)
        if is_its_clause and _LEAVES_OPEN.fullmatch(word):
            return Modality.MODAL if self._is_modal(edge.source) else Modality.EMBEDDED
        is_own_speech = word == "say" and not self._phrases.targets(edge.source, "arg0")  # 妈妈，我来了。
        if word in JOINS or is_own_speech or not self._is_clause(edge):
            return Modality.ASSERTED
        if self._is_modal(edge.source) or _HEDGE.fullmatch(word):
            return Modality.MODAL
        # An adjective takes the event that it describes as `arg0`: 迅速发展.
        is_entailed = word in _HAS or ((role == "arg0" or _ENTAILS.fullmatch(word)) and not self.denials[edge.source])
        return Modality.ASSERTED if is_entailed else Modality.EMBEDDED
