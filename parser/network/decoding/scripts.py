"""The moves that follow the first Shift of each expression, laid end to end for a whole batch."""

from collections.abc import Mapping, Sequence

import numpy as np

from camr.corpus.graph import NAME, Node
from camr.parser.network.inputs.features import KINDS, Kind
from camr.parser.network.inputs.shift_plan import Plan
from camr.parser.network.runtime.batches import padded
from camr.parser.transitions.actions import Action, Insert, Reduce, ShiftEmpty


def scripted(plans: Sequence[Plan]) -> list[Action]:
    return [action for plan in plans for expression in plan.expressions for action in expression.actions]


class Scripts:
    """Step 0 stands for none. `firsts` has the step that follows each Shift, and `nexts` that which follows a step."""

    def __init__(self, plans: Sequence[Plan], roles: Mapping[str, int], inserts: Sequence[Node]) -> None:
        steps, firsts = [(0, 0, 0)], [[0] * (len(plan.shifts) + 1) for plan in plans]
        for plan, row in zip(plans, firsts, strict=True):
            for expression in plan.expressions:
                actions = [action for action in expression.actions[1:] if not isinstance(action, ShiftEmpty)]
                row[plan.places.index(expression.first)] = len(steps) * bool(actions)
                for number, action in enumerate(actions, 1):
                    label = roles[action.role] if isinstance(action, Reduce) else 0
                    label = inserts.index(action.node) if isinstance(action, Insert) else label
                    steps.append((KINDS[type(action)], label, (len(steps) + 1) * (number < len(actions))))
        self.kinds, self.labels, self.nexts = np.array(steps).T
        self.firsts = padded(firsts)
        is_naming = (self.kinds == Kind.LEFT) & (self.labels == roles.get(NAME))
        self.inserts_entity = is_naming[self.nexts]
