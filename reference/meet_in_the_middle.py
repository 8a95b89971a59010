"""Meet in the middle: list the subsets of each half, and give each its best partner."""

from bisect import bisect_right
from itertools import accumulate

from knapcheck.problem.clock import Clock
from knapcheck.problem.model import Instance, Solution, x_of_mask

Subset = tuple[int, int, int]
"""Weight, profit and mask."""


def _subsets(instance: Instance, half: range, clock: Clock) -> list[Subset]:
    """The feasible subsets of `half` by rising weight: all of them, unless the clock expires."""
    subsets = [(0, 0, 0)]
    for i in half:
        if clock.expired():
            break
        profit, weight = instance.profits[i], instance.weights[i]
        limit = instance.capacity - weight
        subsets += [(w + weight, p + profit, m | 1 << i) for w, p, m in subsets if w <= limit]
        subsets.sort()
    return subsets


def solve(instance: Instance, clock: Clock) -> Solution:
    n = instance.n
    left = _subsets(instance, range(n // 2), clock)
    right = _subsets(instance, range(n // 2, n), clock)
    weights = [weight for weight, _, _ in right]
    richest_so_far = list(accumulate(((profit, mask) for _, profit, mask in right), max))
    best, best_mask = 0, 0
    for count, (weight, profit, mask) in enumerate(left):
        # The first turn makes this test too, so lists that were cut short never pass as whole.
        if count % 1024 == 0 and clock.expired():
            return Solution(best, x_of_mask(best_mask, n), instance.total_profit)
        gain, partner = richest_so_far[bisect_right(weights, instance.capacity - weight) - 1]
        if profit + gain > best:
            best, best_mask = profit + gain, mask | partner
    return Solution(best, x_of_mask(best_mask, n), best)
