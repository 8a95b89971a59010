import pytest

from knapcheck import Solution, generate, solve
from knapcheck.verify.cross_check import cross_check
from tests.support import TEXTBOOK

PLAIN = "3 5\n6 1\n10 2\n12 3\n"
FALSE = Solution(18, (1, 0, 1), 18)


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("uncorrelated-n9", "cpu.hybrid", "reference.core"),
        ("uncorrelated-n9", "reference.dp", "oracle.ortools"),
        ("near-ties-b99", "reference.core", "reference.dp"),
        ("near-ties-b99", "reference.dp", "reference.core"),
    ],
)
def test_the_witness_is_another_solver(name, first, second):
    instance = generate(name)
    found = cross_check(instance, solve(instance, first), None)
    assert (found.outcome, found.solver, found.alarm) == ("agrees", second, None)


def test_a_wrong_first_solver_is_loud_and_gives_no_false_verdict(cli, save, monkeypatch):
    monkeypatch.setattr("knapcheck.cpu.hybrid.solve", lambda *_: FALSE)
    arguments = "audit", save(PLAIN), "--solver", "cpu.hybrid", "--cross-check", "--json"
    for value, verdict in ((18, "suboptimal"), (22, "confirmed")):
        run = cli(*arguments, "--value", value)
        [record] = run.records
        assert (run.status, record["verdict"], record["cross_check"]) == (1, verdict, "disagrees")
        assert "SOLVER DISAGREEMENT on instance: cpu.hybrid is wrong" in run.err


def test_a_wrong_witness_is_loud_and_the_verdict_stands(monkeypatch):
    monkeypatch.setattr("knapcheck.reference.core.solve", lambda *_: FALSE)
    found = cross_check(TEXTBOOK, solve(TEXTBOOK, "cpu.hybrid"), None)
    assert (found.outcome, found.solution.value) == ("disagrees", 22)
    assert found.alarm.startswith("reference.core is wrong")


def test_a_witness_that_cannot_finish_is_not_agreement(cli, save, monkeypatch):
    for module in ("reference.core", "oracle.cp_sat"):
        monkeypatch.setattr(f"knapcheck.{module}.solve", lambda *_: Solution(0, (0, 0, 0), 28))
    run = cli("audit", save(PLAIN), "--solver", "cpu.hybrid", "--cross-check", "--json")
    assert (run.status, run.records[0]["cross_check"]) == (3, "undecided")


def test_a_solver_refuted_by_the_claim_gives_no_verdict(cli, save, monkeypatch):
    monkeypatch.setattr("knapcheck.cpu.hybrid.solve", lambda *_: FALSE)
    run = cli("audit", save(PLAIN + "0 1 1\n"), "--solver", "cpu.hybrid", "--json")
    assert (run.status, run.records[0]["verdict"]) == (1, "undecided")
    assert "cpu.hybrid is wrong" in run.err
