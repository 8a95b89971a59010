"""Count the optima that get a proof, and measure the proofs' size and the checker's time.

    KNAPCHECK_DATA=FOLDER python benchmarks/proofs.py [sample] [jooken] [finkelstein] [all]

The first three are the default. The exit status is 1 if a proof contradicts a published optimum.
"""

import csv
import os
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import click

import knapcheck
from knapcheck.cpu import core
from knapcheck.problem.clock import Clock
from knapcheck.verify.proofs import checker
from knapcheck.verify.proofs.prover import prove

SETS = ("sample", "jooken", "finkelstein", "all")
TABLES = {
    "sample": "pisinger/sample.tsv",
    "all": "pisinger/optima.tsv",
    "jooken": "jooken/optima.csv",
}

Task = tuple[str, Path | None, int | None]
"""A name, the file if the name does not generate the instance, and the published optimum."""


@dataclass(frozen=True)
class Result:
    name: str
    solved: bool
    proving: float
    checking: float | None = None
    size: int = 0
    work: int = 0
    wrong: bool = False


def tasks(name: str) -> list[Task]:
    if name == "finkelstein":
        return [(f"finkelstein-n{n}", None, n - 1) for n in (31, 1001)]
    if not os.environ.get("KNAPCHECK_DATA"):
        raise click.UsageError("KNAPCHECK_DATA must name the folder of public benchmark files")
    table = Path(os.environ["KNAPCHECK_DATA"], TABLES[name])
    try:
        lines = table.read_text().splitlines()
    except OSError as error:
        raise click.UsageError(f"cannot read {table}: {error.strerror}") from None
    rows = csv.DictReader(lines, delimiter="," if name == "jooken" else "\t")
    optima = {row["name"]: int(row["optimum"]) for row in rows if row["optimum"] != "-1"}
    if name == "jooken":
        paths = sorted(table.parent.glob("*/test.in"))
        return [(path.parent.name, path, optima.get(path.parent.name)) for path in paths]
    return [(instance, None, optimum) for instance, optimum in optima.items()]


def run(task: Task, solving: float, proving: float) -> Result:
    """The prover is given the solver's best x, whether or not the solver knows it to be optimal."""
    name, path, optimum = task
    instance = next(iter(knapcheck.read(path))) if path else knapcheck.generate(name)
    solution = core.solve(instance, Clock(solving))
    start = time.perf_counter()
    text = prove(instance, solution.x, proving)
    proved = time.perf_counter()
    if text is None:
        return Result(name, solution.optimal, proved - start)
    meter, proof = checker.Meter(), checker.parse(text)
    value = checker.check(instance.profits, instance.weights, instance.capacity, proof, meter)
    checking, wrong = time.perf_counter() - proved, optimum not in (None, value)
    return Result(name, solution.optimal, proved - start, checking, len(text), meter.work, wrong)


def report(name: str, results: list[Result]) -> None:
    proven = [result for result in results if result.checking is not None]
    solved = sum(result.solved for result in results)
    click.echo(f"{name}: proofs for {len(proven)} of {len(results)}; the solver decided {solved}")
    columns = {
        "check, ms": [1000 * (result.checking or 0) for result in proven],
        "prove, ms": [1000 * result.proving for result in proven],
        "size, KB": [result.size / 1000 for result in proven],
        "work, thousands": [result.work / 1000 for result in proven],
    }
    for label, values in columns.items():
        if values:
            click.echo(f"  {label}: median {statistics.median(values):.2f}, most {max(values):.2f}")
    for result in results:
        if result.wrong:
            click.echo(f"  wrong: {result.name}")
        elif result.checking is None:
            click.echo(f"  no proof: {result.name}{'' if result.solved else ' (undecided)'}")


@click.command(help=__doc__)
@click.argument("sets", nargs=-1, type=click.Choice(SETS))
@click.option("--jobs", type=click.IntRange(1), default=1, help="Instances worked on at once.")
@click.option("--solving", type=click.FloatRange(0), default=5, help="Seconds to find each x.")
@click.option("--proving", type=click.FloatRange(0), default=20, help="Seconds for each proof.")
def main(sets: tuple[str, ...], jobs: int, solving: float, proving: float) -> None:
    todo, wrong = {name: tasks(name) for name in sets or SETS[:3]}, False
    with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
        for name, some in todo.items():
            results = list(pool.map(partial(run, solving=solving, proving=proving), some))
            report(name, results)
            wrong |= any(result.wrong for result in results)
    sys.exit(int(wrong))


if __name__ == "__main__":
    main()
