"""Against enumeration: whatever a proof says, the checker accepts nothing false."""

import json
from collections import Counter
from copy import deepcopy
from itertools import compress, product
from random import Random

import pytest

from knapcheck import Instance
from knapcheck.verify.proofs import checker
from knapcheck.verify.proofs.prover import prove
from tests.support import enumerated

JUNK = [None, True, 1.0, "1", "0x1", "join", [], {}, [[]], ["swap"], ["join"], -1, 0, 2**300]


def crowded(rng, most=7):
    """Small numbers with many ties, common factors and correlations: where a rule would slip."""
    top, g, h = rng.choice([2, 5, 12, 40]), rng.choice([1, 1, 2, 3]), rng.choice([1, 1, 2, 3])
    weights = [rng.randint(0, top) * rng.choice([g, g, g, 1]) for _ in range(rng.randint(1, most))]
    shift, noise = rng.randint(-2, top), rng.choice([0, 1, top])
    profits = [(w + shift + rng.randint(-noise, noise)) * rng.choice([h, h, h, 1]) for w in weights]
    return Instance(profits, weights, rng.randint(0, sum(weights)))


def feasible(instance):
    every = product((0, 1), repeat=instance.n)
    return [x for x in every if instance.weight(x) <= instance.capacity]


def verdict(instance, proof):
    """Whether the proof is accepted. Fails if what is accepted is false."""
    try:
        value = checker.check(instance.profits, instance.weights, instance.capacity, proof)
    except checker.Rejected:
        return False
    x = checker.integers(proof["x"], "x")
    assert value == enumerated(instance).value == instance.profit(x), (instance, proof)
    assert tuple(x) in feasible(instance), (instance, proof)
    return True


def random_step(rng, case):
    kind = rng.random()
    if kind < 0.3 and case.free:
        return ["expand", rng.choice(list(case.free))]
    if kind < 0.4:
        return ["swap"]
    if kind < 0.5 and not case.free:
        return ["join"]
    # Multipliers at which some item scores 0 are the ones that bite.
    w, p, _ = rng.choice([*case.free.values(), (1, 1, 1)])
    a, m = rng.choice([0, 1, 1, 1]), rng.choice([0, 0, p, -w, p - w, rng.randint(-9, 9)])
    return ["bound", a * w, max(0, a * p - m), m * w] if kind < 0.9 else ["bound", a, 1 - a, m]


@pytest.mark.parametrize("seed", range(4))
def test_no_steps_close_the_case_that_holds_the_best_selection(seed):
    rng, closed = Random(seed), 0
    for _ in range(400):
        instance = crowded(rng)
        counts = rng.choices(rng.choice([[1], [0, 1, 2, 3]]), k=instance.n)
        items = list(zip(instance.weights, instance.profits, counts, strict=True))
        loss, _, count = min(
            (-instance.profit(x), instance.weight(x), sum(compress(counts, x)))
            for x in feasible(instance)
        )
        for excess in (0, 0, 0, -1, 1):
            fewest, most = count - rng.choice([0, 0, 2]), count + rng.choice([0, 0, 2])
            target = excess - loss
            case = checker.start(items, instance.capacity, target, fewest, most, checker.Meter())
            for _ in range(20):
                step = random_step(rng, case)
                if step == ["join"] and excess <= 0:
                    with pytest.raises(checker.Rejected, match="a better selection exists"):
                        checker.apply(case, step)
                    break
                checker.apply(case, step)
                if not case.table:
                    assert excess > 0, instance
                    closed += 1
                    break
    assert closed > 300, "random steps should be strong enough to close most true cases"


def places(node):
    """Every (container, key) of a JSON document."""
    for key in range(len(node)) if isinstance(node, list) else node:
        yield node, key
        if isinstance(node[key], list | dict):
            yield from places(node[key])


def altered(rng, proof):
    proof = deepcopy(proof)
    container, key = rng.choice(list(places(proof)))
    old, kind = container[key], rng.random()
    if kind < 0.6 and type(old) is int:
        container[key] = rng.choice([old + 1, old - 1, -old, 2 * old, 0])
    elif kind < 0.7 and isinstance(container, list):
        container.insert(rng.randint(0, len(container)), deepcopy(old))
    elif kind < 0.85:
        del container[key]
    else:
        container[key] = deepcopy(rng.choice(JUNK))
    return proof


def proven(rng, count):
    for _ in range(count):
        instance = crowded(rng)
        yield instance, json.loads(prove(instance, enumerated(instance).x))


def test_altering_any_field_never_proves_anything_false():
    rng, outcomes = Random(1), Counter()
    for instance, proof in proven(rng, 120):
        assert verdict(instance, proof)
        outcomes.update(verdict(instance, altered(rng, proof)) for _ in range(40))
    assert min(outcomes[True], outcomes[False]) > 100


def test_a_proof_does_not_carry_over_to_an_instance_that_it_is_false_for():
    rng, outcomes = Random(2), Counter()
    for instance, proof in proven(rng, 200):
        for _ in range(15):
            rows = [list(instance.profits), list(instance.weights), [instance.capacity]]
            row = rng.choice(rows)
            i = rng.randrange(len(row))
            row[i] = abs(row[i] + rng.choice([-2, -1, 1, 2]))
            other = Instance(rows[0], rows[1], rows[2][0])
            assert verdict(other, proof) == (other == instance)
            forged = proof | {"instance": other.digest, "value": other.profit(proof["x"])}
            outcomes[verdict(other, forged)] += 1
    assert min(outcomes[True], outcomes[False]) > 100


def test_no_proof_is_accepted_for_an_x_that_is_not_optimal():
    rng, tried = Random(3), 0
    for instance, proof in proven(rng, 200):
        worse = [x for x in feasible(instance) if instance.profit(x) < proof["value"]]
        for x in sorted(worse, key=instance.profit)[-2:]:
            assert prove(instance, x) is None
            forged = proof | {"x": list(x), "value": instance.profit(x)}
            assert not verdict(instance, forged)
            for _ in range(5):
                verdict(instance, altered(rng, forged))
            tried += 1
    assert tried > 200


def test_damaged_text_gets_a_message():
    rng = Random(4)
    for instance, proof in proven(rng, 20):
        text = json.dumps(proof).encode()
        for _ in range(50):
            i = rng.randrange(len(text))
            with pytest.raises(checker.Rejected):
                checker.parse(text[:i])
            try:
                damaged = checker.parse(text[:i] + rng.randbytes(1) + text[i + 1 :])
            except checker.Rejected:
                continue
            verdict(instance, damaged)
