"""The solver's range, and the thresholds that steer it."""

from dataclasses import dataclass

from knapcheck.problem.limits import Limits

LIMITS = Limits(total_bits=62)
"""One bit is spare, so the weights or profits of any two selections add up within an int64."""

MEMORY_LIMIT = 3 * 10**9
"""Bytes for states and their history. The instance's own arrays come on top."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None of these changes the optimum. Tests lower them to reach rare paths with few items.

    Work is counted in states visited.
    """

    first_work: int = 2**15
    """What each method may spend in the first round."""
    growth: int = 4
    """The factor by which work grows from one round to the next."""
    first_reach: int = 1024
    """How many items are sorted on each side of the break item in the first round."""
    slice_work: int = 2**21
    """Work between two looks at the clock."""
    block: int = 32
    """Items between two entries in the trail; at most 32."""
    tidy_from: int = 2**20
    """The trail is rid of dead entries once it has this many."""
    batch: int = 2**18
    """The most items that are sorted in one call, which nothing can interrupt."""
    count_cost: int = 32
    """The work, for each item, that finding the fees is taken to cost."""
    sweep_from: int = 2**21
    """The work of the first round that has sweeps."""
    least_width: int = 64
    """A sweep that could afford fewer states than this for each item is not begun."""
    scan: int = 8
    """The most ramps that are looked at to bound one state."""
    widest: int = 2**21
    """The most states in a sweep's layer, which is made in one call."""

    def __post_init__(self) -> None:
        least = min(
            self.first_work, self.first_reach, self.slice_work, self.batch, self.least_width
        )
        if least < 1 or self.growth < 2 or not 1 <= self.block <= 32:
            raise ValueError(f"the search would be wrong or endless with {self}")
