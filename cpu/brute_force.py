"""The paper's brute force, with threads and vector instructions. It visits every subset.

A mask is a high part and a low part. The weights and profits of all low parts lie in a table that
fits the first-level cache, and each high part scans the whole of it.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knapcheck.cpu import threads as pool
from knapcheck.cpu.compiler import entry, helper
from knapcheck.problem.clock import Clock
from knapcheck.problem.limits import INT64, Limits
from knapcheck.problem.model import Instance, Solution, x_of_mask

LOW_BITS = 10
HIGHS_A_SLICE = 2**16
NARROW = Limits(total_bits=31)
"""Within it no sum leaves int32, whose vectors hold twice as many subsets."""

Table = NDArray[Any]


@helper
def _richest(low_profits: Table, low_weights: Table, room: int) -> int:
    """The most that a low part of at most `room` pays. With no branch, LLVM vectorises this.

    An overweight low part scores as the empty one, which fits whenever any does.
    """
    narrow = low_profits.dtype.type
    limit, nothing = narrow(room), narrow(0)
    richest = nothing
    for low in range(len(low_profits)):
        profit = low_profits[low]
        richest = max(richest, profit if low_weights[low] <= limit else nothing)
    return int(richest)


@entry(
    *(
        f"UniTuple(int64, 2)({table}, {table}, int64[::1], int64[::1], int64, int64, int64)"
        for table in ("int32[::1]", "int64[::1]")
    )
)
def _scan(
    low_profits: Table,
    low_weights: Table,
    profits: Table,
    weights: Table,
    capacity: int,
    first: int,
    last: int,
) -> tuple[int, int]:
    """The best (value, mask) with a high part from first to last - 1; (0, 0) if none pays."""
    best, best_mask = 0, 0
    value, room = 0, capacity
    for i in range(len(profits)):
        if first >> i & 1:
            value += profits[i]
            room -= weights[i]
    for high in range(first, last):
        gain = _richest(low_profits, low_weights, room)
        if value + gain > best and room >= 0:
            low = 0
            while low_profits[low] != gain or low_weights[low] > room:
                low += 1
            best, best_mask = value + gain, high * len(low_profits) + low
        # Add one to the high part: its trailing ones leave, and the next item enters.
        for i in range(len(profits)):
            if not high >> i & 1:
                value += profits[i]
                room -= weights[i]
                break
            value -= profits[i]
            room += weights[i]
    return best, best_mask


def _subset_sums(values: tuple[int, ...], dtype: type) -> Table:
    sums: Table = np.zeros(1, dtype)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def solve(instance: Instance, clock: Clock, threads: int | None = None) -> Solution:
    """Return the smallest optimal mask. A node is a subset."""
    INT64.require(instance)
    bits = min(instance.n, LOW_BITS)
    dtype = np.int64 if NARROW.excess(instance) else np.int32
    low_profits = _subset_sums(instance.profits[:bits], dtype)
    low_weights = _subset_sums(instance.weights[:bits], dtype)
    profits = np.array(instance.profits[bits:], np.int64)
    weights = np.array(instance.weights[bits:], np.int64)
    capacity = min(instance.capacity, instance.total_weight)
    found: list[tuple[int, int, int]] = []

    def job(first: int, last: int) -> Iterator[None]:
        value, mask = _scan(low_profits, low_weights, profits, weights, capacity, first, last)
        found.append((value, -mask, (last - first) << bits))
        return iter(())

    finished = pool.run(job, 2 ** (instance.n - bits), HIGHS_A_SLICE, clock, threads)
    value, negated_mask, _ = max(found)
    bound = value if finished else instance.total_profit
    nodes = sum(visited for _, _, visited in found)
    return Solution(value, x_of_mask(-negated_mask, instance.n), bound, nodes=nodes)
