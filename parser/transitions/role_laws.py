"""The edges that decoding may make. People's labels sometimes break these laws, so the oracle is not bound by them."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache

from camr.corpus.graph import DATE, INTERVAL, NAME, NUMBERED_ROLE, Edge
from camr.parser.transitions.sorts import AMOUNT, LIST_ITEM, PLAIN, Sort

_DATE_PARTS = ("era", "century", "decade", "year", "season", "month", "day", "weekday", "dayperiod", "timezone")
_VALUES = ("quant", "unit", "value")
_ENDS = ("op1", "op2")
_OPERAND = re.compile(r"(op|snt)[0-9]+(-of)?")
# It keeps its number while it is alone, as the clause after 此外 and the end of an interval are.
LONE_OPERAND = "op2"
# A numbered argument may repeat: with each of those once, every dev set scored lower.
SINGLE_ROLES = (NAME, "time", *_DATE_PARTS, *_VALUES, *_ENDS)


@cache
def is_single(role: str, source: Sort) -> bool:
    """Whether a node has this role at most once. An event may have several times, but a date has one."""
    if role in _VALUES:
        return bool(source.measure)
    if role in _ENDS:
        return source.measure == INTERVAL
    return source.measure == DATE if role == "time" else role in SINGLE_ROLES


@lru_cache(maxsize=1 << 14)
def is_possible(source: Sort, role: str, target: Sort) -> bool:
    """For a role that is not inverted."""
    if target.role == LIST_ITEM or source.role == LIST_ITEM:
        return role == target.role == LIST_ITEM
    if proven := proven_role(source, target):
        return role == proven
    if role in _DATE_PARTS:
        return not target.measure and (target in (PLAIN, AMOUNT) or role == target.role)
    if not source.measure:
        return True
    if role in ("unit", "cunit") and target.measure:
        return False
    if role in _VALUES:
        return target.suits(source.measure)
    if role in _ENDS:
        return source.measure == INTERVAL
    return not (role == NAME or NUMBERED_ROLE.fullmatch(role) or operand_stem(role))


def proven_role(head: Sort, dependent: Sort) -> str:
    """The only role that may join the two, if the dependent's words prove one."""
    return dependent.role if dependent.role == LIST_ITEM or (head.measure and head.measure == dependent.home) else ""


@cache
def operand_stem(role: str) -> str:
    """`op3` and `op3-of` give op. A role that is no operand's gives nothing."""
    found = _OPERAND.fullmatch(role)
    return found[1] if found else ""


@cache
def numbered(role: str, number: int) -> str:
    """The role with this number, if it is an operand's."""
    stem = operand_stem(role)
    return f"{stem}{number}{'-of' * role.endswith('-of')}" if stem else role


def with_operand(edges: Sequence[Edge], edge: Edge) -> tuple[Edge, ...]:
    """The edges and a new operand, which takes its place in the order of the text. Those after it move up."""
    owner, role, *_ = edge.normalized()
    stem = operand_stem(role)
    made = [*edges, edge]
    near = [(each.normalized(), at) for at, each in enumerate(made) if each.source == owner or each.target == owner]
    own = sorted((each.target, at) for each, at in near if each.source == owner and operand_stem(each.role) == stem)
    for number, (_, at) in enumerate(own, 2 if len(own) == 1 and role == LONE_OPERAND else 1):
        if (role := numbered(made[at].role, number)) != made[at].role:
            made[at] = made[at]._replace(role=role)
    return tuple(made)
