"""The whole solver: its answers, its range, and how it stops."""

import _thread
import random
import threading
import tracemalloc

import pytest

from knapcheck import InputError, Instance, OutOfRangeError, generate
from knapcheck.cpu import core
from knapcheck.problem.clock import Clock
from knapcheck.reference import dp
from tests.cpu.core import draws
from tests.support import TEXTBOOK, enumerated


def solved(instance, clock=None, **options):
    solution = core.solve(instance, clock or Clock(), **options)
    assert instance.weight(solution.x) <= instance.capacity
    assert instance.profit(solution.x) == solution.value
    return solution


class Fuse(Clock):
    """A clock that expires at a given look."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def expired(self):
        self.looks -= 1
        return self.looks < 0


def hopeless():
    """Subset sum with too many bits for pairing to hit the capacity, and too many items to list."""
    rng = random.Random(1)
    weights = [rng.getrandbits(55) for _ in range(90)]
    return Instance(weights, weights, sum(weights) // 2)


def clusters(n, capacity, groups, seed):
    """After Jooken, Leyman and De Causmaecker (2022): items near c/2, c/4, ..., and tiny ones."""
    rng = random.Random(seed)
    centres = [capacity // 2**k + capacity // 1000 for k in range(1, groups)] + [0]
    numbers = ([centres[i % groups] + rng.randint(1, 100) for i in range(n)] for _ in range(2))
    return Instance(*numbers, capacity)


@pytest.mark.parametrize("kind", draws.KINDS)
def test_every_path_gives_the_optimum(kind):
    rng = random.Random(kind)
    for _ in range(150):
        instance = draws.instance(rng, 12, kind)
        solution = solved(instance, settings=draws.settings(rng))
        assert solution.value == solution.bound == enumerated(instance).value


@pytest.mark.slow
@pytest.mark.parametrize("kind", draws.KINDS)
def test_every_path_agrees_with_the_reference_on_more_items(kind):
    rng = random.Random(kind)
    for _ in range(300):
        instance = draws.instance(rng, 20, kind)
        solution = solved(instance, settings=draws.settings(rng))
        assert solution.value == solution.bound == dp.solve(instance, Clock()).value


@pytest.mark.parametrize("short_of", ["time", "memory"])
def test_stopping_anywhere_leaves_a_true_interval(short_of):
    rng, left_open = random.Random(short_of), 0
    for _ in range(800):
        instance = draws.instance(rng, 11)
        limit = {"clock": Fuse(rng.randrange(2 ** rng.randrange(8)))}
        if short_of == "memory":
            limit = {"memory_limit": rng.randrange(2 ** rng.randrange(13))}
        solution = solved(instance, settings=draws.settings(rng), **limit)
        assert solution.value <= enumerated(instance).value <= solution.bound
        left_open += not solution.optimal
    assert left_open > 50


def test_it_stays_within_the_memory_limit():
    instance, limit = hopeless(), 8 * 10**6
    tracemalloc.start()
    try:
        assert not solved(instance, memory_limit=limit).optimal
        assert limit // 4 < tracemalloc.get_traced_memory()[1] <= limit
    finally:
        tracemalloc.stop()


def test_ctrl_c_stops_it():
    clock, timer = Clock(60), threading.Timer(0.1, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        core.solve(hopeless(), clock)
    assert not clock.expired()


@pytest.mark.parametrize("n", [1, 2, 31, 100, 10_001, 200_001])
def test_finkelsteins_instance_needs_no_search(n):
    solution = solved(Instance([2] * n, [2] * n, 2 * (n // 2) + 1))
    assert (solution.value, solution.bound, solution.nodes) == (2 * (n // 2), 2 * (n // 2), 0)


@pytest.mark.parametrize("kind", [1, 2, 3, 4, 5, 6, 9, 11, 12, 13, 15])
def test_pisingers_families_take_few_states(kind):
    instance = generate(f"knapPI_{kind}_3000_{10**7 if kind < 9 else 1000}_60")
    solution = solved(instance, Fuse(50_000))
    assert solution.optimal
    assert solution.nodes < 3 * 10**6


def test_a_fee_finds_the_optimum_while_both_counts_are_still_possible():
    solution = solved(generate("knapPI_5_10000_1000000_74"), Fuse(50_000))
    assert solution.optimal
    assert solution.nodes < 3 * 10**6


def test_sweeps_decide_clusters_as_the_core_alone_does():
    for seed in range(3):
        instance = clusters(120, 10**9, 7, seed)
        alone = solved(instance, settings=core.Settings(sweep_from=2**60))
        swept = solved(instance, settings=core.Settings(sweep_from=1))
        assert alone.value == alone.bound == swept.value == swept.bound
        assert swept.nodes < alone.nodes


def test_the_range_ends_where_it_is_declared_to():
    half = 2**61
    assert solved(Instance([half, half - 1], [half - 1, half], 10**30)).value == 2**62 - 1
    for profits, weights in ([half, -half], [1, 1]), ([1, 1], [half, half]):
        with pytest.raises(OutOfRangeError, match=r"the limit is 2\^62 - 1"):
            core.solve(Instance(profits, weights, 5), Clock())


@pytest.mark.parametrize("limit", [-1, 0.5, "1 GB", None])
def test_a_bad_memory_limit_is_named(limit):
    with pytest.raises(InputError, match="the memory limit must be"):
        core.solve(TEXTBOOK, Clock(), limit)


@pytest.mark.parametrize("setting", [{"block": 33}, {"growth": 1}, {"first_reach": 0}])
def test_settings_that_would_break_the_search_are_refused(setting):
    with pytest.raises(ValueError, match="wrong or endless"):
        core.Settings(**setting)
