"""The instances of D. Pisinger, "Where are the hard knapsack problems?" (2005), from their names.

In knapPI_t_n_R_v, t is the type, n the number of items, R the range of the weights, and v, from 1
to 100, both the seed and the capacity in 101ths of the total weight.
"""

from collections.abc import Callable
from math import isqrt

from knapcheck.problem.errors import InputError
from knapcheck.problem.model import Instance

TYPES = {
    1: "uncorrelated",
    2: "weakly correlated",
    3: "strongly correlated",
    4: "inverse strongly correlated",
    5: "almost strongly correlated",
    6: "subset sum",
    9: "similar weights",
    11: "uncorrelated spanner",
    12: "weakly correlated spanner",
    13: "strongly correlated spanner",
    14: "multiple strongly correlated",
    15: "profit ceiling",
    16: "circle",
}

Draw = Callable[[int], int]


def _lrand48(seed: int) -> Draw:
    """POSIX srand48(seed); the result maps m to lrand48() % m."""
    state = (seed << 16 | 0x330E) % 2**48

    def draw(m: int) -> int:
        nonlocal state
        state = (0x5DEECE66D * state + 0xB) & 0xFFFF_FFFF_FFFF
        return (state >> 17) % m

    return draw


def _item(kind: int, top: int, draw: Draw, bases: list[tuple[int, int]]) -> tuple[int, int]:
    """Draw one (profit, weight). Draws that go unused keep us in step with the published files."""
    r = top // 10
    w = draw(top) + 1
    if kind >= 14:
        w = draw(top) + 1
    match kind:
        case 1:
            return draw(top) + 1, w
        case 2:
            return max(1, w - r + draw(2 * r + 1)), w
        case 3:
            return w + r, w
        case 4:
            return w, w + r
        case 5:
            return w + r - top // 1000 + draw(2 * top // 1000 + 1), w
        case 6:
            return w, w
        case 9:
            return w, 100 * top + draw(r)
        case 14:
            return w + (3 if w % 6 == 0 else 2) * r, w
        case 15:
            return 3 * -(-w // 3), w
        case 16:
            return isqrt(4 * (4 * top**2 - (w - 2 * top) ** 2)) // 3, w
        case _:
            multiple = draw(10) + 1
            profit, weight = bases[draw(2)]
            return multiple * profit, multiple * weight


def pisinger(kind: int, n: int, top: int, number: int) -> Instance:
    """Build knapPI_<kind>_<n>_<top>_<number>."""
    if kind not in TYPES:
        raise InputError(f"there is no type {kind}; the types are {', '.join(map(str, TYPES))}")
    if n < 1 or not 10 <= top <= 2**31 or not 1 <= number <= 100:
        raise InputError("n must be at least 1, R from 10 to 2^31, and the last number 1 to 100")
    draw = _lrand48(number)
    bases = []
    if kind in (11, 12, 13):
        drawn = [_item(kind - 10, top, draw, []) for _ in range(2)]
        bases = [(-(-2 * p // 10), -(-2 * w // 10)) for p, w in drawn]
    profits, weights = zip(*(_item(kind, top, draw, bases) for _ in range(n)), strict=True)
    return Instance(profits, weights, max(number * sum(weights) // 101, max(weights)))
