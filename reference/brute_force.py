"""The paper's brute force: count from 0 to 2^n − 1 and read each number as x."""

from knapcheck.problem.clock import Clock
from knapcheck.problem.model import Instance, Solution, x_of_mask


def solve(instance: Instance, clock: Clock) -> Solution:
    """Return the smallest optimal mask. A node is a subset."""
    n = instance.n
    best, best_x = 0, x_of_mask(0, n)
    for mask in range(2**n):
        if mask % 64 == 63 and clock.expired():
            return Solution(best, best_x, instance.total_profit, nodes=mask)
        x = x_of_mask(mask, n)
        if instance.weight(x) <= instance.capacity and instance.profit(x) > best:
            best, best_x = instance.profit(x), x
    return Solution(best, best_x, best, nodes=2**n)
