"""Between the user's decimals and the integers that solvers see. No float takes part."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor, lcm

Number = int | Decimal


def places_needed(numbers: Iterable[Number]) -> int:
    """The fewest decimal places that write all of `numbers` exactly."""
    common = lcm(*{n.as_integer_ratio()[1] for n in numbers if isinstance(n, Decimal)})
    places = 0
    while 10**places % common:
        places += 1
    return places


def scaled(numbers: Sequence[Number], places: int) -> list[int]:
    if not places:
        return list(map(int, numbers))
    factor = 10**places
    return [top * factor // bottom for top, bottom in (n.as_integer_ratio() for n in numbers)]


def _unscaled(integer: int, places: int) -> Number:
    # Built from its parts, since Decimal's arithmetic rounds to 28 digits.
    return Decimal((*Decimal(integer).as_tuple()[:2], -places)) if places else integer


def _places_written(number: Number) -> int:
    return 0 if isinstance(number, int) else max(0, -int(number.as_tuple().exponent))


@dataclass(frozen=True)
class Units:
    """An instance's integers are the user's numbers times 10^places."""

    profit_places: int = 0
    weight_places: int = 0

    def profit(self, integer: int) -> Number:
        return _unscaled(integer, self.profit_places)

    def weight(self, integer: int) -> Number:
        return _unscaled(integer, self.weight_places)

    def rounds(self, claimed: Number) -> bool:
        """Whether a claimed value has fewer decimals than the profits."""
        return _places_written(claimed) < self.profit_places

    def span(self, claimed: Number) -> tuple[int, int]:
        """The least and the greatest integer profit that a claimed value can stand for.

        A tie may have been rounded either way. A value between two integers stands for none, and
        then the least is one above the greatest.
        """
        exact: Fraction = Fraction(claimed) * 10**self.profit_places
        slack = Fraction(0)
        if self.rounds(claimed):
            slack = Fraction(10 ** (self.profit_places - _places_written(claimed)), 2)
        return ceil(exact - slack), floor(exact + slack)


WHOLE = Units()
