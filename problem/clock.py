"""The clock that a solver is handed: it measures solving time and says when to stop."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real

from knapcheck.problem.errors import InputError
from knapcheck.problem.integers import brief


class Clock:
    """Runs from its creation, except while paused. A limit of None never expires."""

    def __init__(self, limit: float | None = None) -> None:
        given: object = math.inf if limit is None else limit
        if isinstance(given, bool) or not isinstance(given, Real) or not float(given) >= 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {brief(limit)}")
        self.limit = float(given)
        self._start = time.perf_counter()

    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    def remaining(self) -> float:
        """Seconds left: infinite without a limit, and never negative."""
        return max(0.0, self.limit - self.elapsed())

    def expired(self) -> bool:
        return self.elapsed() >= self.limit

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave start-up or compilation out of both the time and the limit."""
        elapsed = self.elapsed()
        try:
            yield
        finally:
            self._start = time.perf_counter() - elapsed
