"""What somebody says about an instance, and an instance as a file holds it."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, SupportsInt

from knapcheck.problem.errors import InputError
from knapcheck.problem.integers import MAX_DIGITS, brief, listed, whole
from knapcheck.problem.model import Instance
from knapcheck.problem.units import WHOLE, Number, Units


def checked_decimal(number: Decimal, what: str) -> Decimal:
    """Refuse a NaN, an infinity, and a number that would be too long if it were written out."""
    if not number.is_finite():
        raise InputError(f"{what} must be a finite number, not {number}")
    if number.adjusted() >= MAX_DIGITS or int(number.as_tuple().exponent) < -MAX_DIGITS:
        raise InputError(f"{what} has more than {MAX_DIGITS} digits before or after the point")
    return number


@dataclass(frozen=True)
class Claim:
    """A value said to be the optimum, an x said to be optimal, both, or neither.

    The value is in the user's units. Any list of numbers is a valid x here: one that is not 0/1
    is for the audit to refute.
    """

    value: Number | None = None
    x: tuple[Any, ...] | None = None
    published: bool = False
    """The claim is a benchmark's optimum and x only its witness, so the value is judged first."""

    def __post_init__(self) -> None:
        if isinstance(self.value, Decimal):
            checked_decimal(self.value, "value")
        elif self.value is not None:
            object.__setattr__(self, "value", whole(self.value, "value"))
        if self.x is not None:
            x = listed(self.x, "x")
            if not set(map(type, x)) <= {int}:
                x = tuple(_choice(entry, f"x[{i}]") for i, entry in enumerate(x))
            object.__setattr__(self, "x", x)

    def __bool__(self) -> bool:
        return self.value is not None or self.x is not None


def _choice(entry: object, what: str) -> object:
    if isinstance(entry, Decimal):
        checked_decimal(entry, what)
    elif not isinstance(entry, Real):
        raise InputError(f"{what} must be a number, not {brief(entry)}")
    return 0 if entry == 0 else 1 if entry == 1 else entry


@dataclass(frozen=True, init=False, eq=False)
class Entry(Instance):
    """An instance together with what its file says about it."""

    claim: Claim
    units: Units
    labels: tuple[str, ...]
    """The items' names, where the file gives them."""
    read_as: str
    """How the file was read, in words."""
    comma_inferred: bool
    """The file has shown its decimal mark to be the comma, so a claim of 3.000 is in doubt."""

    def __init__(
        self,
        profits: Iterable[SupportsInt],
        weights: Iterable[SupportsInt],
        capacity: SupportsInt,
        name: str = "",
        claim: Claim = Claim(),
        units: Units = WHOLE,
        labels: tuple[str, ...] = (),
        read_as: str = "",
        comma_inferred: bool = False,
    ) -> None:
        super().__init__(profits, weights, capacity, name)
        vars(self).update(claim=claim, units=units, labels=labels)
        vars(self).update(read_as=read_as, comma_inferred=comma_inferred)


def units_of(instance: Instance) -> Units:
    return instance.units if isinstance(instance, Entry) else WHOLE
