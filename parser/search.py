"""Beam search over the transition system, for any model that scores actions. Greedy decoding is a beam of one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple, Protocol

from camr.corpus.graph import Confidence, Edge, Graph
from camr.parser.transitions.actions import Action
from camr.parser.transitions.role_laws import numbered
from camr.parser.transitions.state import State


class Choice(NamedTuple):
    """One step: an action, perhaps with others that it forces. `confidence` is in the node or edge that it makes."""

    score: float
    actions: tuple[Action, ...]
    confidence: float = 1.0


class Hypothesis(NamedTuple):
    score: float
    state: State
    choice: Choice | None = None
    previous: "Hypothesis | None" = None

    def history(self) -> list["Hypothesis"]:
        """The hypotheses from the start to this one."""
        chain = [self]
        while (previous := chain[-1].previous) is not None:
            chain.append(previous)
        return chain[::-1]

    def graph(self) -> Graph:
        nodes: list[float] = []
        edges: dict[Edge, float] = {}
        for step in self.history():
            if step.choice and step.previous:
                made, before = step.state.edges, step.previous.state.edges
                nodes += [step.choice.confidence] * (len(step.state.nodes) - len(nodes))
                # A Reduce may put its edge in place of a Link's.
                for edge in made[min(len(before), len(made) - 1) :] if made is not before else ():
                    edges.setdefault(_unnumbered(edge), step.choice.confidence)
        confidence = Confidence(tuple(nodes), tuple(edges[_unnumbered(edge)] for edge in self.state.edges))
        return replace(self.state.graph(), confidence=confidence)


class Scorer(Protocol):
    """A model, made ready for one batch of sentences."""

    def expand(self, sentences: Sequence[int], hypotheses: Sequence[Hypothesis], width: int) -> list[list[Choice]]:
        """From one to `width` valid choices, best first, for each hypothesis; `sentences` says whose each is."""


def search(scorer: Scorer, starts: Sequence[State], width: int) -> list[Hypothesis]:
    """The best finished hypothesis for each sentence."""
    beams: list[list[Hypothesis]] = []
    for beams in advance_beams(scorer, starts, width):  # noqa: B007 - only the last is wanted
        pass
    return [beam[0] for beam in beams]


def advance_beams(scorer: Scorer, starts: Sequence[State], width: int) -> Iterator[list[list[Hypothesis]]]:
    """Every sentence's beam, best first, after each step. All the sentences advance together, in one call a step."""
    beams = [[Hypothesis(0.0, state)] for state in starts]
    active = list(range(len(beams)))
    while active:
        sentences = [index for index in active for hypothesis in beams[index] if not hypothesis.state.finished]
        hypotheses = [hypothesis for index in active for hypothesis in beams[index] if not hypothesis.state.finished]
        expansions = iter(scorer.expand(sentences, hypotheses, width))
        for index in active:
            beams[index] = _next_beam(beams[index], expansions, width)
        active = [index for index in active if not beams[index][0].state.finished]
        yield beams


def _next_beam(beam: list[Hypothesis], expansions: Iterator[list[Choice]], width: int) -> list[Hypothesis]:
    if width == 1:
        return [_extend(beam[0], next(expansions)[0])]
    offers: list[tuple[float, Hypothesis, Choice | None]] = []
    for hypothesis in beam:
        if hypothesis.state.finished:
            offers.append((hypothesis.score, hypothesis, None))
        else:
            offers.extend((hypothesis.score + choice.score, hypothesis, choice) for choice in next(expansions))
    offers.sort(key=itemgetter(0), reverse=True)
    return [_extend(hypothesis, choice) if choice else hypothesis for _, hypothesis, choice in offers[:width]]


def _unnumbered(edge: Edge) -> Edge:
    """An operand's number changes as others arrive."""
    return edge._replace(role=numbered(edge.role, 0))


def _extend(hypothesis: Hypothesis, choice: Choice) -> Hypothesis:
    state = hypothesis.state
    for action in choice.actions:
        state = action.effect(state)
    return Hypothesis(hypothesis.score + choice.score, state, choice, hypothesis)
