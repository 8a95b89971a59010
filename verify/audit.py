"""A verdict on a claimed optimum, with the evidence for it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from knapcheck.problem.claim import Claim, Entry
from knapcheck.problem.errors import SolverError
from knapcheck.problem.integers import brief
from knapcheck.problem.model import Instance, Solution
from knapcheck.verify.judge import Ruling, inconsistency, infeasibility, place
from knapcheck.verify.solving import solve
from knapcheck.verify.verdict import WRONG, Verdict


@dataclass(frozen=True, kw_only=True)
class Audit:
    """`value` and `x` are the best known, and `bound` is the proven upper bound."""

    verdict: Verdict
    reason: str
    claimed: int | None
    value: int
    bound: int
    x: tuple[int, ...]
    solver: str
    seconds: float


def audit(
    instance: Instance,
    value: int | None = None,
    x: Iterable[Any] | None = None,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
) -> Audit:
    """Judge the claim that `value` is the optimum, that `x` is optimal, or both.

    Given neither, an instance from `read` is judged on the claim in its file.
    """
    claim = Claim(value, x)  # type: ignore[arg-type]
    if claim == Claim() and isinstance(instance, Entry):
        claim = instance.claim
    return decide(instance, claim, solve(instance, solver, time_limit))


def decide(instance: Instance, claim: Claim, solution: Solution) -> Audit:
    """Set a claim against a checked solution."""
    best, best_x, claimed = solution.value, solution.x, claim.value
    fault: Ruling | None = None
    if claim.x is not None and not (fault := infeasibility(instance, claim.x)):
        fault = inconsistency(instance, claim.value, claim.x)
        profit = instance.profit(claim.x)
        claimed = profit if claimed is None else claimed
        if profit > solution.bound:
            raise SolverError(
                f"{solution.solver} is wrong: its bound is {brief(solution.bound)}, "
                f"but the claimed x is feasible and worth {brief(profit)}"
            )
        if profit > best:
            best, best_x = profit, claim.x

    ruling = place(best if claimed is None else claimed, best, solution.bound)
    if (
        fault
        and fault.verdict == Verdict.INCONSISTENT
        and claim.published
        and ruling.verdict in WRONG
    ):
        ruling = Ruling(ruling.verdict, f"{ruling.reason}; the file's {fault.reason}")
    elif fault:
        ruling = fault
    elif claimed is None and ruling.verdict == Verdict.CONFIRMED:
        ruling = Ruling(Verdict.UNCLAIMED, ruling.reason)
    return Audit(
        verdict=ruling.verdict,
        reason=ruling.reason,
        claimed=claimed,
        value=best,
        bound=solution.bound,
        x=best_x,
        solver=solution.solver,
        seconds=solution.seconds,
    )
