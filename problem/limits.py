"""What a solver declares that it can take. Outside it, the solver refuses."""

from dataclasses import dataclass

from knapcheck.problem.errors import InputError, OutOfRangeError
from knapcheck.problem.integers import brief, whole
from knapcheck.problem.model import Instance

MAX_ITEMS = 10_000_000
"""The most items that a file or a generated instance may have."""


def _numbers(instance: Instance) -> tuple[int, ...]:
    return (instance.capacity, *instance.profits, *instance.weights)


def _largest(instance: Instance) -> int:
    return max(map(abs, _numbers(instance)))


@dataclass(frozen=True, kw_only=True)
class Limits:
    """None stands for no limit."""

    max_items: int | None = None
    total_bits: int | None = None
    """The total weight, and the total of the profits' absolute values, are below 2^total_bits.

    The capacity is free, since a solver can lower it to the total weight.
    """
    max_coefficient: int | None = None
    """The largest weight, capacity, and profit in absolute value."""
    zeros: bool = True
    """Whether a profit, a weight, the capacity or the number of items may be 0."""
    negatives: bool = True
    """Whether a profit may be below 0."""

    def __post_init__(self) -> None:
        for name, least in (("max_items", 0), ("total_bits", 1), ("max_coefficient", 1)):
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, whole(given, name))
                if given < least:
                    raise InputError(f"{name} must be at least {least}, not {brief(given)}")

    def breach(self, instance: Instance) -> tuple[str, str] | None:
        """The first limit that `instance` passes: in words that fit any instance, and in full."""
        if self.max_items is not None and instance.n > self.max_items:
            return (
                f"more than {self.max_items} items",
                f"{instance.n} items, but the limit is {self.max_items}",
            )
        if self.max_coefficient is not None and _largest(instance) > self.max_coefficient:
            top, limit = brief(_largest(instance)), brief(self.max_coefficient)
            return f"a number above {limit}", f"a number is {top}, but the limit is {limit}"
        if self.total_bits is not None:
            totals = {"weight": instance.total_weight, "absolute profit": instance.total_profit}
            for what, total in totals.items():
                if total >> self.total_bits:
                    return (
                        f"a total of 2^{self.total_bits} or more",
                        f"the total {what} is {brief(total)}, "
                        f"but the limit is 2^{self.total_bits} - 1",
                    )
        if not self.negatives and (lowest := min(instance.profits, default=0)) < 0:
            return "a negative profit", f"a profit is {brief(lowest)}, but the limit is 0"
        if not self.zeros and 0 in (instance.n, *_numbers(instance)):
            return "a zero", "a number is 0, but the limit is 1"
        return None

    def excess(self, instance: Instance) -> str | None:
        """Name the limit that `instance` passes, if it passes one."""
        breach = self.breach(instance)
        return breach[1] if breach else None

    def require(self, instance: Instance) -> None:
        if excess := self.excess(instance):
            raise OutOfRangeError(excess)

    def __str__(self) -> str:
        parts = []
        if self.max_items is not None:
            parts.append(f"{self.max_items} items")
        if self.total_bits is not None:
            parts.append(f"totals < 2^{self.total_bits}")
        if self.max_coefficient is not None:
            parts.append(f"numbers <= {brief(self.max_coefficient)}")
        parts += ["no zeros"] * (not self.zeros) + ["no negatives"] * (not self.negatives)
        return ", ".join(parts) or "none"


def checked_split(split: int, instance: Instance) -> int:
    """Validate a hybrid's k, the number of items that it fixes."""
    k = whole(split, "the split")
    if not 0 <= k <= instance.n:
        raise InputError(f"the split must be from 0 to n = {instance.n}, not {brief(k)}")
    return k


INT64 = Limits(total_bits=63)
"""Every sum of weights, and every sum of profits, fits a signed 64-bit integer."""
