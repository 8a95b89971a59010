import pytest
from hypothesis import given

from knapcheck import InputError, Instance
from knapcheck.verify.proofs import checker
from knapcheck.verify.proofs.prover import prove
from tests.support import TEXTBOOK, enumerated, instances


def checked(instance, text):
    return checker.check(instance.profits, instance.weights, instance.capacity, checker.parse(text))


@given(instances(bits=(2, 4, 10, 55, 300)))
def test_every_small_optimum_gets_a_proof(instance):
    best = enumerated(instance)
    assert checked(instance, prove(instance, best.x)) == best.value


def test_no_items():
    instance = Instance([], [], 0)
    assert checked(instance, prove(instance, ())) == 0


def test_a_suboptimal_x_gets_none():
    assert prove(TEXTBOOK, (1, 0, 1)) is None


@pytest.mark.parametrize("x", [(0, 1), (0, 2, 0), (1, 1, 1), (0, 0.5, 1)])
def test_an_x_that_is_no_selection_is_an_error(x):
    with pytest.raises(InputError):
        prove(TEXTBOOK, x)
