"""The gate: every solver on every case within its reach."""

import json
import os
import shlex

import pytest

from knapcheck import OutOfRangeError
from knapcheck.verify.judge import judge
from knapcheck.verify.matrix import cases, tier
from knapcheck.verify.registry import SOLVERS

PATIENCE = 600
"""Seconds. No case comes near it; it turns a solver that never ends into a failure."""


def pairs(*tiers):
    return [
        pytest.param(
            solver,
            case,
            id=f"{solver.name}-{case.name}",
            marks=[pytest.mark.slow] if tier(solver, case) == "slow" else [],
        )
        for case in cases()
        for solver in SOLVERS.values()
        if tier(solver, case) in tiers
    ]


def report(solver, case, problem, expected=None, got=None):
    instance = case.instance
    numbers = {key: getattr(instance, key) for key in ("profits", "weights", "capacity")}
    test = f"tests/test_matrix.py::test_answer[{solver.name}-{case.name}]"
    command = shlex.join(["pytest", *["-m", "slow"] * (tier(solver, case) == "slow"), test])
    if solver.name.startswith("gpu.") and "KNAPCHECK_GPU" in os.environ:
        command = f"KNAPCHECK_GPU={os.environ['KNAPCHECK_GPU']} {command}"
    lines = [f"{solver.name} on {case.name}: {problem}", f"instance  {json.dumps(numbers)}"]
    if expected:
        lines.append(f"expected  value {expected.value}, x {expected.x} ({expected.source})")
    if got:
        lines.append(f"got       value {got.value}, x {got.x}, bound {got.bound}")
    return "\n".join([*lines, f"repeat    {command}"])


def check(solver, case):
    expected = got = None
    try:
        expected = case.expected(without=solver.name)
        got = solver.run(case.instance, PATIENCE)
        ruling = judge(
            case.instance, expected, got.value, got.x, smallest_mask=solver.smallest_mask
        )
    except Exception as error:
        raise AssertionError(report(solver, case, repr(error), expected, got)) from error
    if not got.optimal:
        pytest.fail(report(solver, case, "timeout: nothing was proven", expected, got), False)
    if ruling.verdict != "confirmed":
        problem = f"{ruling.verdict}: {ruling.reason}"
        pytest.fail(report(solver, case, problem, expected, got), pytrace=False)


@pytest.mark.parametrize(("solver", "case"), pairs("gate", "slow"))
def test_answer(solver, case):
    check(solver, case)


@pytest.mark.parametrize(("solver", "case"), pairs("refusal"))
def test_refusal(solver, case):
    """Beyond its limits a solver refuses, and names the limit."""
    with pytest.raises(OutOfRangeError, match=rf"{solver.name} refuses: .* the limit is \d"):
        solver.run(case.instance)
