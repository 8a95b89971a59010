"""What somebody says about an instance, and an instance as a file holds it."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, SupportsInt

from knapcheck.problem.errors import InputError
from knapcheck.problem.integers import brief, listed, whole
from knapcheck.problem.model import Instance


@dataclass(frozen=True)
class Claim:
    """A value said to be the optimum, an x said to be optimal, both, or neither.

    Any list of numbers is a valid x here: one that is not 0/1 is for the audit to refute.
    """

    value: int | None = None
    x: tuple[Any, ...] | None = None
    published: bool = False
    """The claim is a benchmark's optimum and x only its witness, so the value is judged first."""

    def __post_init__(self) -> None:
        if self.value is not None:
            object.__setattr__(self, "value", whole(self.value, "value"))
        if self.x is not None:
            x = listed(self.x, "x")
            if not set(map(type, x)) <= {int}:
                for i, entry in enumerate(x):
                    if not isinstance(entry, Real | Decimal):
                        raise InputError(f"x[{i}] must be a number, not {brief(entry)}")
                x = tuple(int(entry) if entry in (0, 1) else entry for entry in x)
            object.__setattr__(self, "x", x)


@dataclass(frozen=True, init=False, eq=False)
class Entry(Instance):
    """An instance together with the claim that came with it."""

    claim: Claim

    def __init__(
        self,
        profits: Iterable[SupportsInt],
        weights: Iterable[SupportsInt],
        capacity: SupportsInt,
        name: str = "",
        claim: Claim | None = None,
    ) -> None:
        super().__init__(profits, weights, capacity, name)
        object.__setattr__(self, "claim", claim or Claim())
