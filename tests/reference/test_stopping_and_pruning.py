"""What right answers on easy instances do not show: late stops, exact bounds, and pruning."""

from itertools import product

import pytest

from knapcheck import Instance, generate, solve
from knapcheck.problem.clock import Clock
from knapcheck.reference import brute_force, core, dp, horowitz_sahni, hybrid, meet_in_the_middle
from knapcheck.reference.ordering import by_ratio, relaxation
from tests.support import TEXTBOOK, enumerated


class Countdown(Clock):
    """Expires at a chosen look, so that a test can stop a solver anywhere."""

    def __init__(self, looks):
        super().__init__()
        self.left = looks

    def expired(self):
        self.left -= 1
        return self.left < 0


@pytest.mark.parametrize(
    ("module", "name", "looks"),
    [
        (brute_force, "finkelstein-n13", 100),
        (horowitz_sahni, "finkelstein-n17", 100),
        (hybrid, "finkelstein-n17", 100),
        (meet_in_the_middle, "all-fit-n24", 26),
    ],
)
def test_the_clock_is_watched_to_the_end(module, name, looks):
    assert not module.solve(generate(name), Countdown(looks)).optimal


def test_the_hybrid_stops_between_threads_that_are_too_short_to_look_at_the_clock():
    solution = hybrid.solve(generate("finkelstein-n9"), Countdown(0), split=9)
    assert (solution.optimal, solution.nodes) == (False, 1)


def test_a_stopped_brute_force_counts_what_it_has_visited():
    assert brute_force.solve(generate("finkelstein-n9"), Countdown(1)).nodes == 127


@pytest.mark.parametrize("module", [core, dp, hybrid, meet_in_the_middle])
def test_wherever_it_is_stopped_the_interval_holds_the_optimum(module):
    for v, s, looks in product((1, 9), range(8), range(6)):
        instance = generate(f"assorted-n5-v{v}-s{s}")
        solution = module.solve(instance, Countdown(looks))
        assert instance.profit(solution.x) == solution.value
        assert solution.value <= enumerated(instance).value <= solution.bound


def test_the_dp_on_every_instance_of_three_small_items():
    for numbers in product((1, 2, 3), repeat=6):
        for capacity in (2, 3, 4):
            instance = Instance(numbers[:3], numbers[3:], capacity)
            assert dp.solve(instance, Clock()).value == enumerated(instance).value


def test_the_cores_bounds_are_exact_where_floats_round():
    for family, s in product(("close-profits", "same-margin", "close-ratios"), range(30)):
        instance = generate(f"{family}-n7-b70-s{s}")
        assert core.solve(instance, Clock()).value == enumerated(instance).value


@pytest.mark.parametrize(
    ("module", "name", "states"),
    [
        (dp, "finkelstein-n21", 11),
        (core, "equal-ratios-n30", 25),
        (core, "strongly-correlated-n30-v100", 400),
        (core, "uncorrelated-n200-v1000", 20),
    ],
)
def test_dominance_and_bounds_keep_the_states_few(module, name, states, monkeypatch):
    """The solvers count their states only now and then, so this counts what they merge."""
    sizes = []

    def merge(kept, *others, **options):
        sizes.append(len(kept))
        return plain_merge(kept, *others, **options)

    plain_merge = module.merge
    monkeypatch.setattr(module, "merge", merge)
    assert solve(generate(name), module.__name__.removeprefix("knapcheck.")).optimal
    assert max(sizes) <= states


def test_the_ordering_tells_the_closest_ratios_apart_and_drops_what_pays_nothing():
    free, items = by_ratio(Instance([998, 0, 999, 0, 1], [999, 1, 1000, 0, 1001], 5000))
    assert (free, [item.position for item in items]) == ([], [2, 0, 4])


def test_the_ordering_gives_dantzigs_bound():
    _, items = by_ratio(TEXTBOOK)
    assert [relaxation(items, 0, room) for room in range(8)] == [0, 6, 11, 16, 20, 24, 28, 28]


def test_horowitz_sahni_prunes_a_bound_that_only_ties():
    assert horowitz_sahni.solve(Instance([1] * 20, [1] * 20, 10), Clock()).nodes < 100
