"""The heaviest one-to-one assignment in a sparse table, by shortest augmenting paths.

SciPy has this too, but importing it takes longer than matching a whole test set, and it does not give the prices.
"""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

Table = Mapping[int, Mapping[int, float]]


class Assignment(NamedTuple):
    """`columns` maps rows to columns. No cell weighs more than its row's profit plus its column's price."""

    columns: dict[int, int]
    profits: dict[int, float]
    prices: dict[int, float]

    @property
    def bound(self) -> float:
        """What no assignment can pass. It is this one's weight, unless the steps ran out."""
        return sum(self.profits.values()) + sum(self.prices.values())


def assign(table: Table, step_limit: float = inf) -> tuple[Assignment, int]:
    """The assignment, and the cells looked at. Weights are 0 or more, no row is empty, and a row may stay unseated."""
    result = Assignment({}, {}, {})
    columns, profits, _ = result
    owners: dict[int, int] = {}
    waiting, steps = [], 0
    for row, cells in table.items():
        steps += len(cells)
        column = max(cells, key=cells.__getitem__) if len(cells) > 1 else next(iter(cells))
        profits[row] = cells[column]
        if column in owners:
            waiting.append(row)
        else:
            owners[column], columns[row] = row, column
    for row in sorted(waiting, key=profits.__getitem__, reverse=True):
        if steps > step_limit:
            break
        steps += _seat(table, row, owners, result)
    return result, steps


def _seat(table: Table, start: int, owners: dict[int, int], result: Assignment) -> int:
    """Seat one more row by the cheapest chain of moves, whose last row takes a free column or gives up its seat."""
    columns, profits, prices = result
    frontier: dict[int, float] = {}
    reached_from: dict[int, int] = {}
    settled: dict[int, float] = {}
    row, distance, steps = start, 0.0, 0
    cost, last_row, last_column = inf, start, None
    while True:
        base = distance + profits[row]
        if base < cost:
            cost, last_row, last_column = base, row, None
        steps += len(table[row])
        for column, weight in table[row].items():
            onward = base - weight
            if onward >= cost:
                continue
            if column not in owners:
                cost, last_row, last_column = onward, row, column
                continue
            onward += prices.get(column, 0.0)
            if onward < frontier.get(column, cost) and column not in settled:
                frontier[column], reached_from[column] = onward, row
        if not frontier:
            break
        nearest = min(frontier, key=frontier.__getitem__)
        distance = frontier.pop(nearest)
        if distance >= cost:
            break
        settled[nearest], row = distance, owners[nearest]

    profits[start] -= cost
    for column, distance in settled.items():
        prices[column] = prices.get(column, 0.0) + cost - distance
        profits[owners[column]] -= cost - distance
    while True:
        vacated = columns.pop(last_row, None)
        if last_column is not None:
            owners[last_column], columns[last_row] = last_row, last_column
        if vacated is None:
            return steps
        last_row, last_column = reached_from[vacated], vacated
