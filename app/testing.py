"""Test a solver from your own pytest suite.

@pytest.mark.knapcheck(max_items=64)
def test_solver(case):
    check(solve, case)
"""

from knapcheck.verify.testing.checking import check
from knapcheck.verify.testing.strategies import instances, solved_instances

__all__ = ["check", "instances", "solved_instances"]
