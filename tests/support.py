"""What tests in several folders share."""

from hypothesis import strategies as st

from knapcheck import Instance
from knapcheck.problem.model import x_of_mask
from knapcheck.verify.judge import Expected

TEXTBOOK = Instance([6, 10, 12], [1, 2, 3], 5)


def enumerated(instance):
    """The right answer, by looking at every subset."""
    subsets = [(0, 0)]
    for profit, weight in zip(instance.profits, instance.weights, strict=True):
        subsets += [(p + profit, w + weight) for p, w in subsets]
    best = max(p for p, w in subsets if w <= instance.capacity)
    masks = [m for m, (p, w) in enumerate(subsets) if p == best and w <= instance.capacity]
    return Expected(best, x_of_mask(masks[0], instance.n), len(masks) == 1, "enumeration")


@st.composite
def instances(draw, max_items=9, bits=(2, 4, 10, 31, 55)):
    """Small instances whose numbers crowd near 0 and near a power of two."""
    top = 2 ** draw(st.sampled_from(bits))
    number = st.one_of(st.integers(0, top), st.integers(top - 3, top + 3))
    profit = st.one_of(number, number, st.integers(-top, top))
    items = draw(st.lists(st.tuples(profit, number), max_size=max_items))
    weights = [w for _, w in items]
    load = sum(w for w in weights if draw(st.booleans()))
    return Instance([p for p, _ in items], weights, max(0, load + draw(st.integers(-1, 2))))
