"""Items by falling profit per weight, and the bound that this order gives."""

from collections.abc import Sequence
from typing import NamedTuple

from knapcheck.problem.model import Instance


class Item(NamedTuple):
    profit: int
    weight: int
    position: int
    """Where the item stands in the caller's order."""


def by_ratio(instance: Instance) -> tuple[list[Item], list[Item]]:
    """Return the items that are free to take, and the ones to decide on, best ratio first.

    An item that pays nothing or can never fit is in neither list.
    """
    items = map(Item, instance.profits, instance.weights, range(instance.n))
    useful = [item for item in items if item.profit > 0 and item.weight <= instance.capacity]
    free = [item for item in useful if item.weight == 0]
    undecided = [item for item in useful if item.weight > 0]
    # Two different ratios differ by at least 1/(w·w'), so scaled and floored they still differ.
    scale = max((item.weight for item in undecided), default=1) ** 2
    undecided.sort(key=lambda item: -(item.profit * scale // item.weight))
    return free, undecided


def relaxation(items: Sequence[Item], start: int, room: int) -> int:
    """Dantzig's bound on what items[start:] can add: whole items, then part of the break item."""
    gain = 0
    for j in range(start, len(items)):
        profit, weight, _ = items[j]
        if weight > room:
            return gain + room * profit // weight
        gain += profit
        room -= weight
    return gain
