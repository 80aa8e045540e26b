"""The node mapping as an integer program, for the few pairs of graphs that the bounds do not settle."""

import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from camr.eval.problem import Problem, Solution


def solve_integer_program(problem: Problem, node_limit: int) -> Solution:
    """One 0/1 variable for each pair of nodes, then one variable for each link."""
    pairs, gains, links = problem
    exclusive: dict[tuple[int, int], list[int]] = {}
    for pair, nodes in enumerate(pairs):
        for side in (0, 1):
            exclusive.setdefault((side, nodes[side]), []).append(pair)
    # Under a chosen pair, an edge of either graph matches at most one edge of the other; otherwise none.
    dependent: dict[tuple[int, ...], list[int]] = {}
    for variable, (source, target, _, label) in enumerate(links, len(pairs)):
        for end, (near, far) in enumerate(((source, target), (target, source))):
            for side in (0, 1):
                dependent.setdefault((near, end, label, side, pairs[far][side]), []).append(variable)
    needs = list(dict.fromkeys((key[0], *variables) for key, variables in dependent.items()))

    cells = [(row, pair, 1) for row, rivals in enumerate(exclusive.values()) for pair in rivals]
    for row, (near, *variables) in enumerate(needs, len(exclusive)):
        cells += [(row, near, -1), *((row, variable, 1) for variable in variables)]
    rows, columns, entries = np.array(cells, dtype=np.int32).T
    limits = np.repeat([1, 0], [len(exclusive), len(needs)])
    matrix = coo_array((entries, (rows, columns)), shape=(len(limits), len(pairs) + len(links)))
    result = milp(
        -np.array(gains + [link.gain for link in links]),
        constraints=LinearConstraint(matrix, -np.inf, limits),
        integrality=np.repeat([1, 0], [len(pairs), len(links)]),
        bounds=Bounds(0, 1),
        options={"node_limit": node_limit, "mip_rel_gap": 0},
    )
    if result.x is None:
        return Solution([], 0, None)
    chosen = np.flatnonzero(result.x[: len(pairs)] > 0.5).tolist()
    return Solution(chosen, problem.value(chosen), math.floor(1e-4 - result.mip_dual_bound))
