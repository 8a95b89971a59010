"""Dynamic programming over an expanding core (Pisinger, 1997), and pairing with the rest."""

from math import gcd

import numpy as np

from knapcheck.cpu.compiler import entry
from knapcheck.cpu.core.ordering import PROFIT, WEIGHT, Greedy
from knapcheck.cpu.core.search import Search
from knapcheck.cpu.core.states import ADDABLE, FLIP, NO_ITEM, REMOVABLE, TAG, States
from knapcheck.cpu.items import Array


@entry("int64[:, ::1](int64, int64, int64)")
def outward_plan(n: int, split: int, reach: int) -> Array:
    """Flip the sorted items, by turns the next worse and the next better one."""
    first, last = max(0, split - reach + 1), min(n, split + reach)
    plan = np.empty((last - first, 3), np.int64)
    low = high = split
    for step in range(len(plan)):
        if high < last and (step % 2 == 0 or low == first):
            plan[step, FLIP] = high
            high += 1
        else:
            low -= 1
            plan[step, FLIP] = low
        plan[step, ADDABLE] = high if high < n else NO_ITEM
        plan[step, REMOVABLE] = low - 1 if low > 0 else NO_ITEM
    return plan


def expand(greedy: Greedy, search: Search, work: int) -> bool:
    """Widen the core, then pair it. Return whether memory ran out.

    If no state or no item is left, nothing reaches the target.
    """
    plan = outward_plan(greedy.part.n, greedy.split, greedy.reach)
    core = States(greedy, plan, search, search.memory * 3 // 4)
    core.grow(work)
    if not len(core.table) or core.steps == greedy.part.n:
        search.close()
    if core.steps < len(plan) and not search.over():
        pair(core, search, (work + 1) // 2)
    return core.full


@entry("UniTuple(int64, 3)(int64[:, ::1], int64[:, ::1], int64)")
def best_pair(first: Array, second: Array, limit: int) -> tuple[int, int, int]:
    """The most that a state of each list pay together within `limit`, or -1, and their tags."""
    best, j = (-1, 0, 0), len(second) - 1
    for i in range(len(first)):
        while j >= 0 and first[i, WEIGHT] + second[j, WEIGHT] > limit:
            j -= 1
        if j >= 0 and first[i, PROFIT] + second[j, PROFIT] > best[0]:
            best = (first[i, PROFIT] + second[j, PROFIT], first[i, TAG], second[j, TAG])
    return best


def _scattered(n: int, count: int) -> Array:
    """Distinct numbers below n, of which every prefix is evenly spread."""
    stride = round(0.618 * n)
    while gcd(stride, n) != 1:
        stride += 1
    return np.arange(count) * stride % n


def pair(core: States, search: Search, work: int) -> None:
    """Meet in the middle: join the core's states with those of items from all over the rest.

    Two lists of k states try k² selections, which is what it takes to fill the knapsack exactly
    when weights are large. If the second list takes in all the rest, the result is optimal.
    """
    greedy, part = core.greedy, core.greedy.part
    low = int(core.plan[: core.steps, FLIP].min(initial=greedy.split))
    rest = part.n - core.steps
    places = _scattered(rest, min(rest, work))
    plan = np.full((len(places), 3), greedy.split, np.int64)
    plan[:, FLIP] = np.where(places < low, places, places + core.steps)
    outer = States(greedy, plan, search, search.memory // 4)
    outer.grow(work)
    # Both states hold the greedy selection, so it is counted twice.
    profit, inner_tag, outer_tag = best_pair(core.table, outer.table, part.capacity + greedy.load)
    if profit - greedy.profit >= search.target(part):
        search.offer(part, greedy.selection(core.flips(inner_tag) + outer.flips(outer_tag)))
    if outer.steps == rest:
        search.close()
