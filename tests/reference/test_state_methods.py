import pytest

from knapcheck import generate, solve
from knapcheck.reference import core, dp
from tests.support import enumerated


@pytest.mark.parametrize(("name", "module"), [("reference.dp", dp), ("reference.core", core)])
def test_too_many_states_end_the_search_with_a_valid_interval(name, module, monkeypatch):
    monkeypatch.setattr(module, "MAX_STATES", 10)
    instance = generate("knapPI_6_16_10000000_50")
    solution = solve(instance, name)
    assert not solution.optimal
    assert solution.value <= enumerated(instance).value <= solution.bound


def test_the_core_sees_through_finkelsteins_instance():
    solution = solve(generate("finkelstein-n100001"), "reference.core", time_limit=60)
    assert (solution.value, solution.optimal) == (100_000, True)
