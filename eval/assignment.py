"""The heaviest one-to-one assignment in a sparse table, by shortest augmenting paths.

SciPy has this too, but importing it takes longer than scoring a test set, and it does not give the prices.
"""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

Table = Mapping[int, Mapping[int, float]]


class Assignment(NamedTuple):
    """`columns` maps rows to columns. A cell's weight never passes its row's profit plus its column's price."""

    columns: dict[int, int]
    profits: dict[int, float]
    prices: dict[int, float]

    @property
    def weight(self) -> float:
        return sum(self.profits.values()) + sum(self.prices.values())


def assign(table: Table) -> Assignment:
    """`table[row][column]` is a weight of 0 or more, and no row is empty. A row may stay unassigned."""
    result = Assignment({}, {}, {})
    columns, profits, _ = result
    owners: dict[int, int] = {}
    waiting = []
    for row, cells in table.items():
        column = max(cells, key=cells.__getitem__)
        profits[row] = cells[column]
        if column in owners:
            waiting.append(row)
        else:
            owners[column], columns[row] = row, column
    for row in waiting:
        _augment(table, row, owners, result)
    return result


def _augment(table: Table, start: int, owners: dict[int, int], result: Assignment) -> None:
    """Seat one more row by the cheapest chain of moves, which ends at a free column or by unseating a row."""
    columns, profits, prices = result
    frontier: dict[int, float] = {}
    settled: dict[int, float] = {}
    reached_from: dict[int, int] = {}
    row, cost = start, 0.0
    unseated, unseating_cost = start, inf
    while True:
        base = cost + profits[row]
        if base < unseating_cost:
            unseated, unseating_cost = row, base
        for column, weight in table[row].items():
            if column not in settled:
                distance = base + prices.get(column, 0.0) - weight
                if distance < frontier.get(column, unseating_cost):
                    frontier[column], reached_from[column] = distance, row
        last = min(frontier, key=frontier.__getitem__) if frontier else None
        if last is None or frontier[last] >= unseating_cost:
            cost, last = unseating_cost, columns.pop(unseated, None)
            break
        cost = frontier.pop(last)
        if last not in owners:
            break
        settled[last], row = cost, owners[last]

    profits[start] -= cost
    for column, distance in settled.items():
        prices[column] = prices.get(column, 0.0) + cost - distance
        profits[owners[column]] -= cost - distance
    while last is not None:
        row = reached_from[last]
        previous = columns.get(row)
        owners[last], columns[row] = row, last
        last = previous
