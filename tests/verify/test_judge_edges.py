import pytest

from knapcheck import Instance
from knapcheck.verify import truth
from knapcheck.verify.judge import Expected, WrongExpectationError, judge
from tests.support import TEXTBOOK


@pytest.mark.parametrize("capacity", [0, 3])
def test_the_judges_method_takes_an_item_that_fills_the_knapsack(capacity):
    expected = truth.agreed(Instance([1, 5], [capacity + 1, capacity], capacity))
    assert (expected.value, expected.x, expected.unique) == (5, (0, 1), True)


def test_no_answer_at_all_gets_no_verdict():
    with pytest.raises(ValueError, match=r"^an answer needs a value or an x$"):
        judge(TEXTBOOK, Expected(22), None, None)


def test_a_refuted_expectation_shows_the_value_that_refutes_it():
    with pytest.raises(WrongExpectationError, match="x is worth 22"):
        judge(TEXTBOOK, Expected(21), None, (0, 1, 1))
