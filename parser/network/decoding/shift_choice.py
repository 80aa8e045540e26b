"""Choose every Shift of a batch: once the nodes have their anchors, each takes its likeliest lawful rule."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from camr.corpus.graph import Anchor, Node, anchored_text, past_gap
from camr.parser.model import Mention
from camr.parser.network.decoding.anchoring import Anchorer, Anchoring, Members
from camr.parser.network.inputs.shift_plan import Plan
from camr.parser.network.modules.layers import averaged
from camr.parser.network.runtime.transfer import on_host
from camr.parser.transitions.actions import Shift
from camr.parser.transitions.rules import Lemma, Name, Number, Rule

_RULES_TRIED = 8
_Offers = Iterable[tuple[Rule, float]]


class Planner:
    def __init__(self, members: Members) -> None:
        self._members, self._vocabulary, self._lexicon = members, members[0][0].vocabulary, members[0][0].lexicon
        self._experience = self._vocabulary.experience

    def plan(self, sentences: Sequence[tuple[str, ...]], mentions: Sequence[Sequence[Mention]]) -> list[Plan]:
        anchorer = Anchorer(self._members, sentences, mentions)
        while True:
            anchoring = anchorer.anchor()
            homes = anchoring.slots.node_sentences.tolist()
            texts = [anchored_text(own, sentences[home]) for own, home in zip(anchoring.anchors, homes, strict=True)]
            rules, odds = self._likeliest_rules(anchoring, texts)
            # Words that stand apart spell no name.
            names = (node for node in set(anchoring.owners.tolist()) if isinstance(rules[node][0], Name))
            if not (gaps := [(homes[node], word) for node in names for word in past_gap(anchoring.anchors[node])]):
                break
            for gap in gaps:
                anchorer.refuse_tail(*gap)
        plans = [
            Plan(words, uses, [], [], [], [], expressions, self._experience.sorts(words))
            for words, uses, expressions in zip(sentences, anchoring.uses, anchorer.expressions, strict=True)
        ]
        stays = (np.diff(anchoring.slots.node_words, append=-1) == 0).tolist()
        for node, (home, anchor, text, stay) in enumerate(zip(homes, anchoring.anchors, texts, stays, strict=True)):
            offers = zip(rules[node], odds[node], strict=False)
            self._add_shift(plans[home], offers, anchor, text, stay, node in anchoring.fixed)
        return plans

    def _likeliest_rules(self, anchoring: Anchoring, texts: list[str]) -> tuple[list[list[Rule]], list[list[float]]]:
        logits = averaged(
            tagger.rules(tagger.rule_vectors(reading, anchoring.slots, nodes, anchoring.owners), texts)
            for tagger, reading, nodes in anchoring.members
        )
        best = logits.softmax(-1).topk(min(_RULES_TRIED, logits.shape[1]))
        rules = np.array(self._vocabulary.rules, object)[best.indices.cpu().numpy()].tolist()
        odds = (on_host(best.values) * anchoring.chances[:, None]).tolist()
        for node, rule in anchoring.fixed.items():
            rules[node], odds[node] = [rule], [anchoring.chances.item(node)]
        return rules, odds

    def _add_shift(self, plan: Plan, offers: _Offers, anchor: Anchor, text: str, stay: bool, is_fixed: bool) -> None:
        is_repeat = bool(plan.shifts) and plan.shifts[-1].stay
        made = [node for node in plan.nodes if node.anchor == anchor] if is_repeat else []
        pieces = [anchored_text((piece,), plan.words) for piece in anchor] if len(anchor) > 1 else [text]
        for rule, chance in offers:  # noqa: B007 - that of the rule that applies is wanted
            is_broken = isinstance(rule, Name) and past_gap(anchor)
            may_apply = is_fixed or (self._experience.may_apply(rule, pieces) and not is_broken)
            if may_apply and (node := rule.make(anchor, plan.words, self._lexicon)) and node not in made:
                break
        else:
            rule, chance = Number() if self._experience.is_new_number(text) else Lemma(), 0.0
            node = Node(rule.concept(anchor, plan.words, self._lexicon) or text, anchor)
        if node in made:  # No rule gives another concept, and a twin would say nothing.
            plan.shifts[-1] = replace(plan.shifts[-1], stay=stay)
            return
        plan.shifts.append(Shift(rule, anchor, stay))
        plan.nodes.append(node)
        plan.places.append(anchor[0].word)
        plan.confidences.append(chance)
