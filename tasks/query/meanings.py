"""Logical forms, and their sequences of productions in top-down, leftmost order."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

NONTERMINAL = "*n:"
_TOKEN = re.compile(r"'[^']*'|[(),]|[^\s(),']+|'")
_PRODUCTION = re.compile(r"(\*n:\S+)\s*->\s*\(\{(.+)\}\)")


class Production(NamedTuple):
    """`*n:State -> stateid ( *n:StateName )`, with the right side as tokens."""

    left: str
    right: tuple[str, ...]

    @property
    def arguments(self) -> list[str]:
        return [token for token in self.right if token.startswith(NONTERMINAL)]

    def __str__(self) -> str:
        return f"{self.left} -> ({{ {' '.join(self.right)} }})"


Meaning = tuple[Production, ...]


def normal_form(form: str) -> str:
    """A logical form with regular spacing. Raises ValueError unless it is one well-formed term."""
    tokens = _tokens(form)
    depth, previous = 0, ","
    for token in tokens:
        wants_term = previous in ("(", ",")
        if token == "(":
            fits = not wants_term and previous != ")" and not previous.startswith("'")
        elif token in (",", ")"):
            fits = not wants_term and depth > 0
        else:
            fits = wants_term and token != "'" and not token.startswith(NONTERMINAL)
        if not fits:
            raise ValueError("a quote is not closed" if token == "'" else f"'{token}' is out of place")
        depth += (token == "(") - (token == ")")
        previous = token
    if depth or not tokens:
        raise ValueError("a bracket is not closed" if depth else "it is empty")
    return _join(tokens)


def parse_production(text: str) -> Production:
    match = _PRODUCTION.fullmatch(text.strip())
    if not match or not match[2].strip():
        raise ValueError("this is not a production")
    return Production(match[1], tuple(_tokens(match[2])))


def spell(meaning: Iterable[Production]) -> str:
    """The logical form that productions derive. Raises ValueError unless they make exactly one tree."""
    tokens: list[str] = []
    pending: list[str] = []
    for production in meaning:
        if (tokens or pending) and (not pending or pending.pop() != production.left):
            raise ValueError(f"nothing calls for {production}")
        pending.extend(reversed(production.right))
        while pending and not pending[-1].startswith(NONTERMINAL):
            tokens.append(pending.pop())
    if pending:
        raise ValueError(f"nothing rewrites {pending[-1]}")
    return _join(tokens)


def linearise(form: str) -> Meaning:
    """The productions of a well-formed term whose grammar is not given.

    Each function and each quoted name is a production. Functions share one nonterminal; a name has the type of the
    place it fills, so that a river's name never stands for a state's. Bare atoms (`all`, `_`) stay with their function.
    """
    tokens = _tokens(form)
    rows: list[tuple[str, list[str]]] = []
    unclosed: list[list[str]] = []
    for token, following in zip(tokens, [*tokens[1:], ""], strict=True):
        if not rows or following == "(" or token.startswith("'"):
            left = f"{NONTERMINAL}Query"
            if unclosed:
                parent = unclosed[-1]
                left = NONTERMINAL + ("Term" if following == "(" else f"{parent[0]}.{parent.count(',') + 1}")
                parent.append(left)
            rows.append((left, [token]))
            if following == "(":
                unclosed.append(rows[-1][1])
        else:
            (unclosed.pop() if token == ")" else unclosed[-1]).append(token)
    return tuple(Production(left, tuple(right)) for left, right in rows)


def subtree_ends(meaning: Sequence[Production]) -> list[int]:
    """For each production, the position just after the last of its descendants."""
    ends = [0] * len(meaning)
    for node in reversed(range(len(meaning))):
        ends[node] = node + 1
        for _ in meaning[node].arguments:
            ends[node] = ends[ends[node]]
    return ends


def _tokens(text: str) -> list[str]:
    return [
        f"'{' '.join(token[1:-1].split())}'" if token[0] == "'" != token else token for token in _TOKEN.findall(text)
    ]


def _join(tokens: Iterable[str]) -> str:
    return "".join(", " if token == "," else token for token in tokens)
