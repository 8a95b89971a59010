"""Check a knapcheck proof that x is an optimal answer to a 0/1 knapsack instance.

    python checker.py INSTANCE.json PROOF       exit 0: it holds; 1: it does not; 2: unreadable

This file stands alone: standard library, integers only. docs/proofs.md describes the format.

Suppose that some selection fits and has more profit than x. Of all such selections let y be one
with the most profit, then the least weight, then the least count. A proof shows that there is no y.

count   the sum of a selection's `counts`, which are 1 an item unless the proof gives others
case    the assumption that y's count lies between `fewest` and `most`
state   the (weight, profit, count) of a selection of some of the items
table   a list of states, rising strictly in both weight and profit

In a case, each item is free, or belongs to the table, or belongs to the spare table. Every step
keeps this true: if y is in the case, each table holds the state of y's choice among its items.
So a case whose table is empty does not contain y.
"""

import hashlib
import json
import re
import sys
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd
from typing import Any

VERSION = 1
MAX_BYTES = 32_000_000
MAX_DIGITS = 4_000
MAX_WORK = 40_000_000
MAX_STATES = 2_500_000

State = tuple[int, int, int]


class Rejected(Exception):
    """The proof does not hold. That says nothing about whether x is optimal."""


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise Rejected(otherwise)


def words(*numbers: int) -> int:
    """The length of the longest number, in words of 256 bits."""
    return 1 + max(map(int.bit_length, numbers)) // 256


class Meter:
    """Work is paid for before it is done. Long multiplication takes quadratic time."""

    work = 0

    def spend(self, operations: int, size: int) -> None:
        self.work += operations * size * size
        require(self.work <= MAX_WORK, f"the work limit of {MAX_WORK:,} is reached")


@dataclass
class Case:
    """What is known of y: weight <= capacity, profit >= target, fewest <= count <= most."""

    capacity: int
    target: int
    fewest: int
    most: int
    free: dict[int, State]
    table: list[State]
    spare: list[State]
    size: int
    meter: Meter


def start(
    items: Sequence[State], capacity: int, target: int, fewest: int, most: int, meter: Meter
) -> Case:
    """Every item is free, so y's choice among the items of either table is the empty one."""
    size = words(capacity, target, fewest, most, *(number for item in items for number in item))
    meter.spend(2 * len(items), size)
    free = dict(enumerate(items))
    return Case(capacity, target, fewest, most, free, [(0, 0, 0)], [(0, 0, 0)], size, meter)


def expand(case: Case, i: int) -> None:
    """Move item i to the table: y takes it or does not.

    y's state is not overweight. Nor is it dominated: putting the dominating choice in the place
    of y's would give more profit, or less weight, or less count, against the definition of y.
    """
    require(i in case.free, "an item that it names is not free")
    case.meter.spend(2 * len(case.table), case.size)
    require(2 * len(case.table) * case.size <= MAX_STATES, "the limit on states is reached")
    weight, profit, count = case.free.pop(i)
    taken = [(w + weight, p + profit, c + count) for w, p, c in case.table]
    kept: list[State] = []
    for state in sorted(case.table + taken):
        if state[0] > case.capacity:
            break
        if not kept:
            kept.append(state)
        elif state[1] > kept[-1][1]:
            if state[0] == kept[-1][0]:
                kept.pop()
            kept.append(state)
    case.table = kept


def bound(case: Case, a: int, b: int, m: int) -> None:
    """Drop states and fix items by the Lagrangian bound with multipliers b/a and m/a.

    Split y into its state in the table and the rest. The rest must bring the profit that the state
    lacks, in the weight and the count that it leaves. So the rest's score, a*profit - b*weight -
    m*count, has a least value. `best` is its greatest, and the state's slack is the difference.
    """
    require(a >= 0 and b >= 0, "the multipliers of profit and weight must not be negative")
    parts = [*case.free.values(), *case.spare]
    case.meter.spend(2 * len(parts) + len(case.table), max(case.size, words(a, b, m)))
    scores = {i: a * p - b * w - m * c for i, (w, p, c) in case.free.items()}
    best = sum(score for score in scores.values() if score > 0)
    best += max(a * p - b * w - m * c for w, p, c in case.spare)

    # The rest's weight is a multiple of g and its profit of h: room rounds down, and need up.
    g = gcd(*(w for w, _, _ in parts)) or 1
    h = gcd(*(p for _, p, _ in parts)) or 1
    best += m * (case.most if m > 0 else case.fewest)
    ah, bg = a * h, b * g
    slacks = [
        best + ah * ((p - case.target) // h) + bg * ((case.capacity - w) // g) - m * c
        for w, p, c in case.table
    ]
    case.table = [state for state, slack in zip(case.table, slacks, strict=True) if slack >= 0]

    # Going against the sign of an item's score costs its size, which y's slack has to cover.
    widest = max(slacks)
    taken = [case.free[i] for i, score in scores.items() if score > widest]
    case.free = {i: case.free[i] for i, score in scores.items() if abs(score) <= widest}
    if taken:
        weight, profit, count = map(sum, zip(*taken, strict=True))
        case.table = [(w + weight, p + profit, c + count) for w, p, c in case.table]


def join(case: Case) -> None:
    """With no item free, y is a state of each table. Try each with its richest partner."""
    require(not case.free, "some items are still free")
    case.meter.spend(2 * len(case.table) + len(case.spare), case.size)
    loads = [w for w, _, _ in case.spare]
    for w, p, _ in case.table:
        fitting = bisect_right(loads, case.capacity - w)
        if fitting:
            require(p + case.spare[fitting - 1][1] < case.target, "a better selection exists")
    case.table = []


def apply(case: Case, step: Any) -> None:
    require(bool(case.table), "the case is closed already")
    match step:
        case ["bound", a, b, m]:
            bound(case, *integers([a, b, m], "the multipliers"))
        case ["expand", *items]:
            for i in integers(items, "the items"):
                expand(case, i)
        case ["swap"]:
            case.table, case.spare = case.spare, case.table
        case ["join"]:
            join(case)
        case _:
            require(False, "not a bound, expand, swap or join with the right arguments")


def integer(value: Any, what: str) -> int:
    """A JSON integer, or a hexadecimal string. Neither true nor 1.0 is one."""
    if isinstance(value, str) and re.fullmatch("-?0x[0-9a-f]+", value):
        return int(value, 16)
    require(type(value) is int, f"{what}: expected an integer")
    return int(value)


def integers(values: Any, what: str) -> list[int]:
    require(isinstance(values, list | tuple), f"{what}: expected a list")
    return [integer(value, what) for value in values]


def fields(record: Any, keys: str, what: str) -> list[Any]:
    require(isinstance(record, dict), f"{what} must be a JSON object")
    for key in keys.split():
        require(key in record, f'{what} has no "{key}"')
    return [record[key] for key in keys.split()]


def parse(text: str | bytes) -> Any:
    def decimal(digits: str) -> int:
        require(len(digits) <= MAX_DIGITS, f"a number has over {MAX_DIGITS:,} digits")
        return int(digits)

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "a key is given twice")
        return dict(pairs)

    require(len(text) <= MAX_BYTES, f"the file has over {MAX_BYTES:,} bytes")
    try:
        return json.loads(text, parse_int=decimal, object_pairs_hook=unique)
    except (ValueError, RecursionError) as error:
        raise Rejected(f"not JSON: {error}") from None


def numbers(profits: Any, weights: Any, capacity: Any) -> tuple[list[int], list[int], int]:
    profits, weights = integers(profits, "profits"), integers(weights, "weights")
    capacity = integer(capacity, "capacity")
    require(len(profits) == len(weights), "profits and weights differ in length")
    require(min([capacity, *weights]) >= 0, "a weight or the capacity is negative")
    return profits, weights, capacity


def digest(profits: Sequence[int], weights: Sequence[int], capacity: int) -> str:
    rows = (" ".join(f"{number:x}" for number in row) for row in ([capacity], profits, weights))
    return hashlib.sha256("\n".join(rows).encode("ascii")).hexdigest()


def subject(proof: Any) -> Any:
    """The digest of the instance that a parsed proof says it is for."""
    version, instance = fields(proof, "knapcheck_proof instance", "the proof")
    require(integer(version, "version") == VERSION, f"this checker reads only version {VERSION}")
    return instance


def check(profits: Any, weights: Any, capacity: Any, proof: Any, meter: Meter | None = None) -> int:
    """Return the optimum that a parsed proof establishes, or raise Rejected."""
    profits, weights, capacity = numbers(profits, weights, capacity)
    require(subject(proof) == digest(profits, weights, capacity), "it is for another instance")
    value, x, cases = fields(proof, "value x cases", "the proof")
    value, x = integer(value, "value"), integers(x, "x")
    require(len(x) == len(profits), "x has the wrong length")
    require(all(bit in (0, 1) for bit in x), "x must hold only 0 and 1")
    require(sum(w for w, bit in zip(weights, x, strict=True) if bit) <= capacity, "x is overweight")
    profit = sum(p for p, bit in zip(profits, x, strict=True) if bit)
    require(profit == value, "value is not the profit of x")

    counts = integers(proof.get("counts", [1] * len(x)), "counts")
    require(len(counts) == len(x), "counts has the wrong length")
    require(min(counts, default=0) >= 0, "counts must not be negative")
    require(isinstance(cases, list), "cases: expected a list")
    items = list(zip(weights, profits, counts, strict=True))
    meter = meter or Meter()
    fewest = 0  # The cases so far have shown that y's count is not below this.
    for number, record in enumerate(cases, 1):
        place = f"case {number}"
        try:
            most, steps = fields(record, "most steps", "the case")
            most = integer(most, "most")
            require(isinstance(steps, list), "steps: expected a list")
            case = start(items, capacity, value + 1, fewest, most, meter)
            for position, step in enumerate(steps, 1):
                place = f"case {number}, step {position}"
                apply(case, step)
            require(not case.table, "the steps end, but a better selection is not ruled out")
        except Rejected as error:
            raise Rejected(f"{place}: {error}") from None
        fewest = most + 1
    require(fewest > sum(counts), "the cases do not cover every count")
    return profit


def read(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read(MAX_BYTES + 1)


def main(arguments: list[str]) -> int:
    try:
        require(len(arguments) == 2, "usage: python checker.py INSTANCE.json PROOF")
        record, text = parse(read(arguments[0])), read(arguments[1])
        instance = numbers(*fields(record, "profits weights capacity", "the instance"))
    except (OSError, Rejected) as error:
        print(f"cannot read the input: {error}", file=sys.stderr)
        return 2
    try:
        value = check(*instance, proof := parse(text))
    except Rejected as error:
        print(f"the proof does not hold: {error}")
        return 1
    print(f"the proof holds: the optimum is {value if words(value) < 9 else hex(value)}")
    for key in ("value", "x"):
        if record.get(key) not in (None, proof[key]):
            print(f'but the instance file claims another "{key}", which this does NOT confirm')
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
