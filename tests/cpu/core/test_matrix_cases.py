"""The matrix's cases, through the judge."""

from knapcheck.cpu import core
from knapcheck.problem.clock import Clock
from knapcheck.verify.judge import judge
from knapcheck.verify.matrix import cases


def test_every_case_within_range_is_confirmed():
    for case in cases():
        if not core.LIMITS.excess(case.instance):
            got = core.solve(case.instance, Clock(600))
            ruling = judge(case.instance, case.expected(), got.value, got.x)
            assert (got.optimal, ruling.verdict) == (True, "confirmed"), case.name
