"""Write a proof that x is optimal. Nothing here is trusted: the checker has the last word."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from math import gcd
from typing import Any

from knapcheck.problem.clock import Clock
from knapcheck.problem.errors import InputError
from knapcheck.problem.integers import wholes
from knapcheck.problem.model import Instance
from knapcheck.verify.proofs import checker
from knapcheck.verify.proofs.checker import Rejected
from knapcheck.verify.proofs.multipliers import PROFIT_ALONE, WEIGHT, Relaxation
from knapcheck.verify.proofs.search import Draft, Effort, GiveUp, Meter, Search, close, race, reduce

PATIENCE = checker.MAX_WORK
"""The work of all attempts together, which bounds the time where no limit is given."""
MAX_OPEN_CASES = 6
MAX_COUNT = 32

Plan = tuple[list[int], list[Draft]]
"""The count of each item, and closed cases that cover every total."""


def _draft(
    instance: Instance, target: int, counts: list[int], span: range, effort: Effort
) -> Draft:
    items = list(zip(instance.weights, instance.profits, counts, strict=True))
    case = checker.start(items, instance.capacity, target, span.start, span.stop - 1, Meter(effort))
    return Draft(case, effort)


def _whole(instance: Instance, target: int, effort: Effort) -> Search[Plan]:
    """One case for every count."""
    counts = [1] * instance.n
    draft = _draft(instance, target, counts, range(instance.n + 1), effort)
    return counts, [(yield from close(draft, reduce(draft)))]


def _by_count(instance: Instance, target: int, counts: list[int], effort: Effort) -> Search[Plan]:
    """A case for each count near the relaxation's, and one each for all below and all above."""
    yield 20 * instance.n
    items = zip(instance.weights, instance.profits, counts, strict=True)
    fitting = (item for item in items if item[0] <= instance.capacity)
    middle = int(Relaxation(fitting, PROFIT_ALONE, WEIGHT).optimum(instance.capacity)[0])
    ceiling = sum(counts) + 1
    below = ((k, range(k + 1)) for k in range(middle, -1, -1))
    above = ((k, range(k, ceiling)) for k in range(middle + 1, ceiling))
    drafts: list[Draft] = []
    singles: list[int] = []
    for tails in (below, above):
        for count, tail in tails:
            draft = _draft(instance, target, counts, tail, effort)
            reduce(draft)
            yield 20 * instance.n
            if not draft.case.table:
                drafts.append(draft)
                break
            singles.append(count)
            checker.require(len(singles) <= MAX_OPEN_CASES, "the count says too little")
    for count in singles:
        draft = _draft(instance, target, counts, range(count, count + 1), effort)
        drafts.append((yield from close(draft, reduce(draft))))
        checker.require(sum(d.case.meter.work for d in drafts) <= checker.MAX_WORK, "too long")
    return counts, sorted(drafts, key=lambda draft: draft.case.most)


def _levels(instance: Instance) -> list[int] | None:
    """Where the items lie on a few evenly spaced parallel lines, the line of each.

    Profit is then a multiple of weight plus a multiple of this count, which a bound can round.
    """
    points = list(zip(instance.weights, instance.profits, strict=True))
    slopes = Counter(Fraction(q - p, v - w) for (w, p), (v, q) in pairwise(points[:200]) if v != w)
    for slope, _ in slopes.most_common(1):
        heights = [abs(p * slope.denominator - w * slope.numerator) for w, p in points]
        unit = gcd(*heights)
        if len(set(heights)) > 1 and max(heights) <= MAX_COUNT * unit:
            return [height // unit for height in heights]
    return None


def _plans(instance: Instance, target: int, effort: Effort) -> Iterator[Search[Plan]]:
    yield _whole(instance, target, effort)
    yield _by_count(instance, target, _levels(instance) or [1] * instance.n, effort)


def _json(value: Any) -> str:
    """Python refuses to read very long decimal numbers, so those go in hexadecimal."""
    if isinstance(value, list):
        return "[" + ",".join(map(_json, value)) + "]"
    if isinstance(value, int):
        return str(value) if value.bit_length() <= 2000 else f'"{value:#x}"'
    return json.dumps(value)


def _text(instance: Instance, x: Sequence[int], plan: Plan) -> str:
    counts, drafts = plan
    head = {
        "format": checker.FORMAT,
        "version": checker.VERSION,
        "instance": instance.digest,
        "value": instance.profit(x),
        "x": list(x),
    }
    if set(counts) - {1}:
        head["counts"] = counts
    lines = "".join(f' "{key}": {_json(value)},\n' for key, value in head.items())
    cases = ",\n".join(
        f'  {{"most": {draft.case.most}, "steps": [\n   '
        + ",\n   ".join(map(_json, draft.steps))
        + "\n  ]}"
        for draft in drafts
    )
    return f'{{\n{lines} "cases": [\n{cases}\n ]\n}}\n'


def _finish(search: Search[Plan]) -> Plan:
    while True:
        try:
            next(search)
        except StopIteration as finished:
            plan: Plan = finished.value
            return plan


def prove(instance: Instance, x: Sequence[int], time_limit: float | None = None) -> str | None:
    """Return the text of a proof that `x` is optimal, which the checker has accepted.

    None means that no proof was found within the checker's limits and `time_limit` seconds, as
    is always so if `x` is not optimal.
    """
    clock, x = Clock(time_limit), wholes(x, "x")
    if len(x) != instance.n or not set(x) <= {0, 1}:
        raise InputError(f"x must have a 0 or a 1 for each of the {instance.n} items")
    if instance.weight(x) > instance.capacity:
        raise InputError("x is overweight")
    try:
        plans = _plans(instance, instance.profit(x) + 1, Effort(clock, PATIENCE))
        text = _text(instance, x, _finish(race(plans)))
        meter = Meter(Effort(clock, checker.MAX_WORK))
        proof = checker.parse(text)
        checker.check(instance.profits, instance.weights, instance.capacity, proof, meter)
    except (GiveUp, Rejected):
        return None
    return text
