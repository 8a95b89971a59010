"""knapcheck: is this answer to a 0/1 knapsack problem right?

The names in `__all__` are the public interface. Modules that the docs do not name are internal.
"""

from knapcheck.problem.errors import (
    InputError,
    KnapcheckError,
    OutOfRangeError,
    SolverError,
    UnavailableError,
)
from knapcheck.problem.families import generate
from knapcheck.problem.model import Instance, Solution
from knapcheck.verify.audit import Audit, audit
from knapcheck.verify.solving import solve

__all__ = [
    "Audit",
    "InputError",
    "Instance",
    "KnapcheckError",
    "OutOfRangeError",
    "Solution",
    "SolverError",
    "UnavailableError",
    "audit",
    "generate",
    "solve",
]
