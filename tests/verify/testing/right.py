"""Right solvers in many styles. None of them may be accused."""

import sys
from fractions import Fraction
from functools import cache
from types import SimpleNamespace


def frontier(profits, weights, capacity, prefer=1):
    """Plain dynamic programming over undominated states; `prefer` breaks the ties."""
    states = [(0, 0, 0)]  # weight, minus profit, and mask times `prefer`
    for i, (p, w) in enumerate(zip(profits, weights, strict=True)):
        bit, room, least = prefer << i, capacity - w, 1
        merged = sorted(states + [(a + w, b - p, m + bit) for a, b, m in states if a <= room])
        states = [(a, least := b, m) for a, b, m in merged if b < least]
    _, loss, mask = states[-1]
    return -loss, [abs(mask) >> i & 1 for i in range(len(profits))]


def branch_and_bound(profits, weights, capacity):
    free = [i for i, p in enumerate(profits) if p >= 0 and not weights[i]]
    order = [i for i, p in enumerate(profits) if p > 0 and 0 < weights[i] <= capacity]
    order.sort(key=lambda i: Fraction(-profits[i], weights[i]))
    best = (0, [])

    def bound(k, room):
        value = 0
        for i in order[k:]:
            if weights[i] > room:
                return value + room * profits[i] // weights[i]
            value, room = value + profits[i], room - weights[i]
        return value

    def search(k, room, value, chosen):
        nonlocal best
        if value > best[0]:
            best = value, chosen
        if k < len(order) and value + bound(k, room) > best[0]:
            if weights[i := order[k]] <= room:
                search(k + 1, room - weights[i], value + profits[i], [*chosen, i])
            search(k + 1, room, value, chosen)

    search(0, capacity, 0, [])
    return tuple(int(i in best[1] or i in free) for i in range(len(profits)))


def table(profits, weights, capacity):
    """O(n·C): it needs a declared largest coefficient."""
    best = [0] * (capacity + 1)
    for p, w in zip(profits, weights, strict=True):
        for c in range(capacity, w - 1, -1):
            best[c] = max(best[c], best[c - w] + p)
    return best[capacity]


def recursion(profits, weights, capacity):
    @cache
    def best(i, room):
        if i == len(profits):
            return 0
        take = profits[i] + best(i + 1, room - weights[i]) if weights[i] <= room else 0
        return max(take, best(i + 1, room))

    return best(0, capacity)


def other_ties(profits, weights, capacity):
    """The largest mask, with whatever pays nothing thrown in while it fits."""
    value, x = frontier(profits, weights, capacity, prefer=-1)
    room = capacity - sum(w * bit for w, bit in zip(weights, x, strict=True))
    for i, (p, w) in enumerate(zip(profits, weights, strict=True)):
        if not p and not x[i] and w <= room:
            x[i], room = 1, room - w
    return value, x


def chatty(*instance):
    print("value 0\n0 1 0\n" * 50, {"value": 0})
    print("warming up", file=sys.stderr)
    return frontier(*instance)


def chosen_items(*instance):
    value, x = frontier(*instance)
    return value, [i for i, bit in enumerate(x) if bit]


def needs_arrays(profits, weights, capacity):
    return frontier(profits.tolist(), weights.tolist(), capacity)


def styles():
    """Ways to hand back one answer."""
    import numpy as np

    return {
        "pair": lambda value, x: (value, tuple(x)),
        "list pair": lambda value, x: [value, x],
        "x first": lambda value, x: (x, value),
        "x alone": lambda value, x: x,
        "x alone, a tuple": lambda value, x: tuple(x),
        "value alone": lambda value, x: value,
        "value and None": lambda value, x: (value, None),
        "bools": lambda value, x: [bool(bit) for bit in x],
        "floats": lambda value, x: (float(value), [float(bit) for bit in x]),
        "fraction": lambda value, x: Fraction(value),
        "generator": lambda value, x: (value, (bit for bit in x)),
        "bytes": lambda value, x: (value, bytearray(x)),
        "bit string": lambda value, x: (value, "".join(map(str, x))),
        "dict": lambda value, x: {"value": value, "x": x},
        "object": lambda value, x: SimpleNamespace(value=value, x=x),
        "numpy": lambda value, x: (np.int64(value), np.array(x, dtype=np.uint8)),
        "numpy bools": lambda value, x: np.array(x, dtype=bool),
        "numpy bools in a list": lambda value, x: list(np.array(x, dtype=bool)),
        "numpy floats": lambda value, x: (np.float64(value), np.array(x, dtype=np.float32)),
        "numpy scalar": lambda value, x: np.uint64(value),
        "numpy 0-d": lambda value, x: np.array(value),
    }
