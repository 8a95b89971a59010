"""Wrong solvers, each with one realistic bug and named for it. The default cases catch them all.

Most are one of three right methods with a switch that puts the bug in.
"""

import struct
from fractions import Fraction
from functools import partial
from math import gcd, inf

from tests.verify.testing.right import frontier

WRONG = {}


def wrong(solver):
    WRONG[solver.__name__] = solver
    return solver


def wrapped(number, bits=32):
    return (number + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)


def single(number):
    return int(struct.unpack("f", struct.pack("f", min(number, 2**126)))[0])


def double(number):
    return int(float(number))


def worth(profits, x):
    return sum(p * bit for p, bit in zip(profits, x, strict=True))


def by_ratio(profits, weights):
    def key(i):
        return Fraction(-profits[i], weights[i]) if weights[i] else -inf if profits[i] > 0 else inf

    return sorted(range(len(profits)), key=key)


def among(items, profits, weights, capacity, packed=()):
    """The best answer that has all of `packed` and otherwise only `items`."""
    room = capacity - sum(weights[i] for i in packed)
    _, part = frontier([profits[i] for i in items], [weights[i] for i in items], room)
    chosen = {*packed, *(i for i, bit in zip(items, part, strict=True) if bit)}
    x = [int(i in chosen) for i in range(len(profits))]
    return worth(profits, x), x


def states(profits, weights, capacity, weight=int, profit=int, bit=lambda i: 1 << i, most=None):
    """Undominated states, with sums and masks in the given types. Returns x alone."""
    kept = [(0, 0, 0)]
    for i, (p, w) in enumerate(zip(profits, weights, strict=True)):
        grown = [(weight(a + w), profit(b + p), m | bit(i)) for a, b, m in kept]
        merged = sorted(kept + [s for s in grown if s[0] <= capacity], key=lambda s: (s[0], -s[1]))
        kept = merged[:1]
        for state in merged:
            if state[1] > kept[-1][1]:
                kept.append(state)
        kept = kept[-most:] if most else kept
    return [kept[-1][2] >> i & 1 for i in range(len(profits))]


def search(profits, weights, capacity, key=None, share=None, beats=None, nodes=inf):
    """Branch and bound, with the given order, share of the break item, and test of a bound."""
    key = key or (lambda p, w: Fraction(-p, w))
    share = share or (lambda room, p, w: room * p // w)
    beats = beats or (lambda bound, best: bound > best)
    free = sum(p for p, w in zip(profits, weights, strict=True) if p > 0 and not w)
    items = [(p, w) for p, w in zip(profits, weights, strict=True) if p > 0 and 0 < w <= capacity]
    items.sort(key=lambda item: key(*item))
    best, stack = 0, [(0, capacity, 0)]
    while stack and (nodes := nodes - 1) > 0:
        k, room, value = stack.pop()
        best, bound, left = max(best, value), value, room
        for p, w in items[k:]:
            if w > left:
                bound += share(left, p, w)
                break
            bound, left = bound + p, left - w
        if k < len(items) and beats(bound, best):
            stack.append((k + 1, room, value))
            if items[k][1] <= room:
                stack.append((k + 1, room - items[k][1], value + items[k][0]))
    return free + best


def only(keep):
    """A solver that looks only at the items for which keep(i, p, w, n, capacity) holds."""

    def solve(profits, weights, capacity):
        n = len(profits)
        items = [i for i in range(n) if keep(i, profits[i], weights[i], n, capacity)]
        return among(items, profits, weights, capacity)

    return solve


WRONG |= {
    "skips_the_first_item": only(lambda i, p, w, n, c: i > 0),
    "skips_the_last_item": only(lambda i, p, w, n, c: i < n - 1),
    "halves_lose_the_middle_item": only(lambda i, p, w, n, c: n % 2 == 0 or n < 5 or i != n // 2),
    "drops_zero_weights": only(lambda i, p, w, n, c: w > 0),
    "drops_an_item_that_fills_the_knapsack": only(lambda i, p, w, n, c: w != c or not w),
    "array_of_100_items": only(lambda i, p, w, n, c: i < 100),
    "index_is_a_byte": only(lambda i, p, w, n, c: i < 256),
    "unrolled_by_16_without_a_tail": only(lambda i, p, w, n, c: n < 16 or i < n - n % 16),
    "weights_sum_in_int32": partial(states, weight=wrapped),
    "weights_sum_in_uint32": partial(states, weight=lambda w: w % 2**32),
    "weights_sum_in_int64": partial(states, weight=lambda w: wrapped(w, 64)),
    "weights_sum_in_float32": partial(states, weight=single),
    "weights_sum_in_float64": partial(states, weight=double),
    "profits_sum_in_int16": partial(states, profit=lambda p: wrapped(p, 16)),
    "profits_sum_in_int32": partial(states, profit=wrapped),
    "profits_sum_in_int64": partial(states, profit=lambda p: wrapped(p, 64)),
    "profits_sum_in_int128": partial(states, profit=lambda p: wrapped(p, 128)),
    "profits_sum_in_float32": partial(states, profit=single),
    "profits_sum_in_float64": partial(states, profit=double),
    "mask_in_int32": partial(states, bit=lambda i: (1 << i) % 2**31),
    "mask_in_uint32": partial(states, bit=lambda i: 1 << i % 32),
    "mask_in_int64": partial(states, bit=lambda i: (1 << i) % 2**63),
    "mask_in_uint64": partial(states, bit=lambda i: 1 << i % 64),
    "beam_of_5000_states": partial(states, most=5000),
    "sorts_by_profit": partial(search, key=lambda p, w: -p),
    "sorts_by_integer_ratio": partial(search, key=lambda p, w: -(p // w)),
    "sorts_by_float64_ratio": partial(search, key=lambda p, w: -p / w),
    "sorts_by_ratio_to_6_places": partial(search, key=lambda p, w: -(p * 10**6 // w)),
    "bound_has_no_fraction": partial(search, share=lambda room, p, w: 0),
    "bound_divides_first": partial(search, share=lambda room, p, w: room * (p // w)),
    "bound_in_float64": partial(search, share=lambda room, p, w: int(room * (p / w)) + 1),
    "bound_product_in_int64": partial(search, share=lambda room, p, w: wrapped(room * p, 64) // w),
    "prunes_one_too_soon": partial(search, beats=lambda bound, best: bound > best + 1),
    "relative_gap_of_1e_4": partial(search, beats=lambda b, best: (b - best) * 10**4 > best),
    "relative_gap_of_1e_12": partial(search, beats=lambda b, best: (b - best) * 10**12 > best),
    "stops_after_20000_nodes": partial(search, nodes=20_000),
}


@wrong
def greedy(profits, weights, capacity):
    x = [0] * len(profits)
    for i in by_ratio(profits, weights):
        if profits[i] > 0 and weights[i] <= capacity:
            x[i], capacity = 1, capacity - weights[i]
    return worth(profits, x), x


@wrong
def greedy_beyond_40_items(profits, weights, capacity):
    return (greedy if len(profits) > 40 else frontier)(profits, weights, capacity)


@wrong
def core_of_50_items(profits, weights, capacity):
    order = [i for i in by_ratio(profits, weights) if profits[i] > 0]
    split, room = 0, capacity
    while split < len(order) and (room := room - weights[order[split]]) >= 0:
        split += 1
    low = max(0, split - 25)
    return among(order[low : split + 25], profits, weights, capacity, packed=order[:low])


@wrong
def strictly_below_the_capacity(profits, weights, capacity):
    return frontier(profits, weights, max(0, capacity - 1))


@wrong
def capacity_one_too_large(profits, weights, capacity):
    return frontier(profits, weights, capacity + 1)


@wrong
def feasibility_tolerance_of_1e_9(profits, weights, capacity):
    return frontier(profits, weights, capacity + capacity // 10**9)


@wrong
def capacity_cut_to_32_bits(profits, weights, capacity):
    return frontier(profits, weights, capacity % 2**32)


@wrong
def scales_large_weights_down(profits, weights, capacity):
    unit = capacity // 10**6 + 1
    return frontier(profits, [-(-w // unit) for w in weights], capacity // unit)


@wrong
def gcd_rounds_the_capacity_up(profits, weights, capacity):
    unit = gcd(*weights) or 1
    return frontier(profits, [w // unit for w in weights], -(-capacity // unit))


@wrong
def infinity_is_1e18(profits, weights, capacity):
    return frontier(profits, weights, min(capacity, 10**18))


@wrong
def zero_capacity_means_zero(profits, weights, capacity):
    return frontier(profits, weights, capacity) if capacity else 0


@wrong
def takes_everything_when_it_fits(profits, weights, capacity):
    return [1] * len(profits) if sum(weights) <= capacity else frontier(profits, weights, capacity)


@wrong
def takes_every_zero_weight(profits, weights, capacity):
    _, x = frontier(profits, weights, capacity)
    return [bit or not w for bit, w in zip(x, weights, strict=True)]


@wrong
def merges_equal_items(profits, weights, capacity):
    first = {item: i for i, item in enumerate(zip(profits, weights, strict=True))}
    return among(list(first.values()), profits, weights, capacity)


@wrong
def drops_dominated_items(profits, weights, capacity):
    items = list(zip(profits, weights, strict=True))
    kept = [i for i, (p, w) in enumerate(items) if not any(q > p and v < w for q, v in items)]
    return among(kept, profits, weights, capacity)


@wrong
def takes_an_item_twice(profits, weights, capacity):
    return frontier(profits * 2, weights * 2, capacity)[0]


@wrong
def x_in_sorted_order(profits, weights, capacity):
    order = by_ratio(profits, weights)
    return frontier([profits[i] for i in order], [weights[i] for i in order], capacity)


@wrong
def x_reversed(profits, weights, capacity):
    value, x = frontier(profits, weights, capacity)
    return value, x[::-1]


@wrong
def x_omits_heavy_items(profits, weights, capacity):
    value, x = frontier(profits, weights, capacity)
    return value, [bit for bit, w in zip(x, weights, strict=True) if w <= capacity]


@wrong
def mask_in_float32(profits, weights, capacity):
    value, x = frontier(profits, weights, capacity)
    mask = single(sum(bit << i for i, bit in enumerate(x)))
    return value, [mask >> i & 1 for i in range(len(x))]


@wrong
def value_in_float64(profits, weights, capacity):
    return float(frontier(profits, weights, capacity)[0])


@wrong
def best_starts_at_minus_one(profits, weights, capacity):
    return frontier(profits, weights, capacity)[0] or -1


@wrong
def divides_by_a_zero_weight(profits, weights, capacity):
    order = sorted(range(len(profits)), key=lambda i: -profits[i] / weights[i])
    return among(order, profits, weights, capacity)


@wrong
def max_of_no_items(profits, weights, capacity):
    return frontier(profits, weights, min(capacity, max(weights) * len(weights)))


@wrong
def sorts_its_arguments(profits, weights, capacity):
    answer = frontier(profits, weights, capacity)
    weights.sort()
    return answer


@wrong
def remembers_between_calls(profits, weights, capacity, memo={}):  # noqa: B006 (the bug)
    return memo.setdefault((len(profits), capacity), frontier(profits, weights, capacity))


def __getattr__(name):
    """So that --function finds each of them by its name."""
    if name in WRONG:
        return WRONG[name]
    raise AttributeError(name)
