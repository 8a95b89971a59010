"""What a solver declares that it can take. Outside it, the solver refuses."""

from dataclasses import dataclass

from knapcheck.problem.errors import InputError, OutOfRangeError
from knapcheck.problem.integers import brief, whole
from knapcheck.problem.model import Instance

MAX_ITEMS = 10_000_000
"""The most items that a file or a generated instance may have."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    """None stands for no limit."""

    max_items: int | None = None
    total_bits: int | None = None
    """The total weight, and the total of the profits' absolute values, are below 2^total_bits.

    The capacity is free, since a solver can lower it to the total weight.
    """

    def excess(self, instance: Instance) -> str | None:
        """Name the limit that `instance` passes, if it passes one."""
        if self.max_items is not None and instance.n > self.max_items:
            return f"{instance.n} items, but the limit is {self.max_items}"
        if self.total_bits is not None:
            totals = {"weight": instance.total_weight, "absolute profit": instance.total_profit}
            for what, total in totals.items():
                if total >> self.total_bits:
                    return (
                        f"the total {what} is {brief(total)}, "
                        f"but the limit is 2^{self.total_bits} - 1"
                    )
        return None

    def require(self, instance: Instance) -> None:
        if excess := self.excess(instance):
            raise OutOfRangeError(excess)

    def __str__(self) -> str:
        parts = []
        if self.max_items is not None:
            parts.append(f"{self.max_items} items")
        if self.total_bits is not None:
            parts.append(f"totals < 2^{self.total_bits}")
        return ", ".join(parts) or "none"


def checked_split(split: int, instance: Instance) -> int:
    """Validate a hybrid's k, the number of items that it fixes."""
    k = whole(split, "the split")
    if not 0 <= k <= instance.n:
        raise InputError(f"the split must be from 0 to n = {instance.n}, not {brief(k)}")
    return k


INT64 = Limits(total_bits=63)
"""Every sum of weights, and every sum of profits, fits a signed 64-bit integer."""
