"""Nemhauser and Ullmann's dynamic programme: keep only the undominated states.

It uses no order of the items and no bound, so it shares no idea with branch and bound.
"""

from heapq import merge

from knapcheck.problem.clock import Clock
from knapcheck.problem.model import Instance, Solution, x_of_mask

MAX_STATES = 4_000_000
"""About 1 GB. Past it the solver stops, as it does when time runs out."""


def solve(instance: Instance, clock: Clock) -> Solution:
    # (weight, profit, mask), with weight and profit both rising.
    states = [(0, 0, 0)]
    for i, (profit, weight) in enumerate(zip(instance.profits, instance.weights, strict=True)):
        limit, bit = instance.capacity - weight, 1 << i
        with_item = ((w + weight, p + profit, mask | bit) for w, p, mask in states if w <= limit)
        kept: list[tuple[int, int, int]] = []
        for count, state in enumerate(merge(states, with_item)):
            if count % 1024 == 0 and (clock.expired() or len(kept) > MAX_STATES):
                _, value, mask = states[-1]
                unseen = sum(p for p in instance.profits[i:] if p > 0)
                return Solution(value, x_of_mask(mask, instance.n), value + unseen)
            if kept and state[1] <= kept[-1][1]:
                continue
            if kept and state[0] == kept[-1][0]:
                kept.pop()
            kept.append(state)
        states = kept
    _, value, mask = states[-1]
    return Solution(value, x_of_mask(mask, instance.n), value)
