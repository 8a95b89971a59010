"""Dynamic programming over an expanding core (Pisinger, 1997), for integers of any size.

Start from the greedy selection, which takes every item before the break item. Widen a core
around the break item, by turns offering to add the next worse item and to remove the next better
one. A state may be overweight for a time; it is dropped once it is dominated, or once its bound
cannot beat the best feasible value.
"""

from collections.abc import Iterator
from heapq import merge
from itertools import zip_longest
from math import gcd

from knapcheck.problem.clock import Clock
from knapcheck.problem.model import Instance, Solution, x_of_items
from knapcheck.reference.ordering import Item, by_ratio, relaxation

MAX_STATES = 4_000_000
"""About 1 GB. Past it the solver stops, as it does when time runs out."""

State = tuple[int, int, int]
"""Weight, profit, and a mask whose bit k says that the core's k-th item was flipped."""


def _bound(state: State, capacity: int, better: Item | None, worse: Item | None) -> int:
    """Room is filled at no more than `worse`'s ratio, and made at no less than `better`'s."""
    weight, profit, _ = state
    room = capacity - weight
    if room >= 0:
        return profit + (room * worse.profit // worse.weight if worse else 0)
    return profit + room * better.profit // better.weight if better else -1


def _widen(states: list[State], weight: int, profit: int, bit: int) -> Iterator[State]:
    """The states with and without one more flip, less those that an earlier one dominates."""
    flipped = ((w + weight, p + profit, mask | bit) for w, p, mask in states)
    richest = -1
    for state in merge(states, flipped, key=lambda state: (state[0], -state[1])):
        if state[1] > richest:
            richest = state[1]
            yield state


def _search(items: list[Item], capacity: int, clock: Clock) -> tuple[set[int], bool]:
    """Return the places in `items` of the best selection found, and whether it is proven."""
    n = len(items)
    break_item, load, value = 0, 0, 0
    while break_item < n and load + items[break_item].weight <= capacity:
        load += items[break_item].weight
        value += items[break_item].profit
        break_item += 1
    turns = zip_longest(range(break_item, n), reversed(range(break_item)))
    core = [j for turn in turns for j in turn if j is not None]
    best = (load, value, 0)
    states = [best]

    def selection() -> set[int]:
        flips = {core[k] for k in range(best[2].bit_length()) if best[2] >> k & 1}
        return flips.symmetric_difference(range(break_item))

    low, high = break_item, break_item
    for k, j in enumerate(core):
        sign = 1 if j >= break_item else -1
        low, high = min(low, j), max(high, j + 1)
        better = items[low - 1] if low > 0 else None
        worse = items[high] if high < n else None
        kept: list[State] = []
        widened = _widen(states, sign * items[j].weight, sign * items[j].profit, 1 << k)
        for count, state in enumerate(widened):
            if count % 1024 == 0 and (clock.expired() or len(kept) > MAX_STATES):
                return selection(), False
            if state[0] <= capacity and state[1] > best[1]:
                best = state
            if _bound(state, capacity, better, worse) > best[1]:
                kept.append(state)
        if not (states := kept):
            break
    return selection(), True


def solve(instance: Instance, clock: Clock) -> Solution:
    free, items = by_ratio(instance)
    # Every load is a multiple of the weights' common factor, so the remainder is of no use.
    factor = gcd(*(item.weight for item in items)) or 1
    capacity = instance.capacity - instance.capacity % factor
    places, proven = _search(items, capacity, clock)
    chosen = free + [items[j] for j in places]
    value = sum(item.profit for item in chosen)
    ceiling = sum(item.profit for item in free) + relaxation(items, 0, capacity)
    x = x_of_items((item.position for item in chosen), instance.n)
    return Solution(value, x, value if proven else ceiling)
