"""Measure cpu.core on public benchmark sets, on one thread and without compilation.

    KNAPCHECK_DATA=FOLDER python benchmarks/core.py {sample,jooken,all,scaling}

`sample` and `jooken` run OR-Tools' branch and bound beside it. The exit status is 1 if an answer
of cpu.core contradicts its own x or a published optimum.
"""

import csv
import multiprocessing
import os
import statistics
import sys
import time
import tracemalloc
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

import click
import numpy as np
import psutil

from knapcheck import Instance, Solution, generate
from knapcheck.problem.clock import Clock

MEMORY = 4 * 10**9
"""The resident bytes at which OR-Tools is stopped."""
SPAWN = multiprocessing.get_context("spawn")


@dataclass(frozen=True)
class Task:
    name: str
    optimum: int | None
    path: Path | None = None

    def instance(self) -> Instance:
        if self.path is None:
            return generate(self.name)
        numbers = [int(word) for word in self.path.read_text().split()]
        return Instance(numbers[2:-1:3], numbers[3:-1:3], numbers[-1], self.name)


@dataclass(frozen=True)
class Result:
    seconds: float
    decided: bool
    wrong: bool = False
    peak: int = 0
    """The most resident bytes that the process has had so far."""


def tasks(mode: str, data: Path) -> list[Task]:
    table = {"sample": "pisinger/sample.tsv", "all": "pisinger/optima.tsv"}.get(mode)
    with (data / (table or "jooken/optima.csv")).open() as file:
        rows = csv.DictReader(file, delimiter="\t" if table else ",")
        optima = {
            row["name"]: None if row["optimum"] == "-1" else int(row["optimum"]) for row in rows
        }
    if table:
        return [Task(name, optimum) for name, optimum in optima.items()]
    paths = sorted(data.glob("jooken/*/test.in"))
    return [Task(path.parent.name, optima.get(path.parent.name), path) for path in paths]


def peak_memory() -> int:
    if sys.platform == "win32":
        return int(psutil.Process().memory_info().peak_wset)
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def timed(instance: Instance, limit: float | None) -> tuple[Solution, float]:
    from knapcheck.cpu import core

    clock = Clock(limit)
    solution = core.solve(instance, clock)
    return solution, clock.elapsed()


def contradicts(instance: Instance, solution: Solution, optimum: int | None) -> bool:
    x = solution.x
    if instance.weight(x) > instance.capacity or instance.profit(x) != solution.value:
        return True
    return optimum is not None and not solution.value <= optimum <= solution.bound


def run_core(task: Task, limit: float) -> Result:
    instance = task.instance()
    solution, seconds = timed(instance, limit)
    wrong = contradicts(instance, solution, task.optimum)
    return Result(seconds, solution.optimal and seconds <= limit, wrong, peak_memory())


def _ortools_child(task: Task, limit: float, pipe: Connection) -> None:
    from ortools.algorithms.python.knapsack_solver import KnapsackSolver, SolverType

    instance = task.instance()
    solver = KnapsackSolver(SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER, "")
    solver.set_time_limit(limit)
    pipe.send(None)
    clock = Clock()
    solver.init(list(instance.profits), [list(instance.weights)], [instance.capacity])
    value, seconds = solver.solve(), clock.elapsed()
    decided = solver.is_solution_optimal() and seconds <= limit
    pipe.send(Result(seconds, decided, decided and task.optimum not in (None, value)))


def run_ortools(task: Task, limit: float) -> Result:
    """In a process of its own, which is killed when it overruns its time or memory."""
    ours, theirs = SPAWN.Pipe(duplex=False)
    child = SPAWN.Process(target=_ortools_child, args=(task, limit, theirs))
    child.start()
    theirs.close()
    try:
        ours.recv()
        clock, process = Clock(limit + 0.5), psutil.Process(child.pid)
        while not ours.poll(0.05):
            if clock.expired() or process.memory_info().rss > MEMORY:
                return Result(limit, False)
        result: Result = ours.recv()
        return result
    except (EOFError, psutil.NoSuchProcess):
        click.echo(f"OR-Tools died on {task.name}", err=True)
        return Result(limit, False)
    finally:
        child.kill()
        child.join()


def report(solver: str, todo: list[Task], results: list[Result], limit: float) -> None:
    """An undecided instance counts in the median as infinitely slow."""
    seconds = [result.seconds if result.decided else float("inf") for result in results]
    pairs = list(zip(todo, results, strict=True))
    click.echo(
        f"{solver}: {sum(r.decided for r in results)} of {len(todo)} within {limit:g} s, "
        f"median {1000 * statistics.median(seconds):.3f} ms, "
        f"total {sum(r.seconds for r in results):.2f} s, {sum(r.wrong for r in results)} wrong"
    )
    for task, result in pairs:
        if result.wrong:
            click.echo(f"  wrong: {task.name}")
    if solver != "cpu.core":
        return
    unknown = Counter(result.decided for task, result in pairs if task.optimum is None)
    if unknown:
        click.echo(f"  decided {unknown[True]} of the {unknown.total()} with no published optimum")
    click.echo(f"  peak memory of a process: {max(r.peak for r in results) / 1e6:.0f} MB")
    for rank, (task, result) in enumerate(sorted(pairs, key=lambda pair: -pair[1].seconds)):
        if rank < 3 or not result.decided:
            label = "slowest" if result.decided else "undecided"
            click.echo(f"  {label}: {task.name} {result.seconds:.3f} s")


def run_uncorrelated(n: int, top: int) -> tuple[Result, float]:
    """The result, whose peak is what a second solve allocates, and the CPU seconds."""
    profits, weights = np.random.default_rng(n).integers(1, top + 1, (2, n))
    instance = Instance(profits, weights, int(weights.sum()) // 2)
    timed(Instance([], [], 0), None)
    start = time.process_time()
    solution, seconds = timed(instance, None)
    used = time.process_time() - start
    tracemalloc.start()
    timed(instance, None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Result(seconds, solution.optimal, contradicts(instance, solution, None), peak), used


def scaling() -> bool:
    wrong = False
    click.echo(f"{'range':>13} {'items':>10} {'seconds':>8} {'CPU':>6} {'MB':>6} optimal")
    for top in (10**3, 10**6, 10**9):
        for n in (10**4, 10**5, 10**6):
            result, used = run_uncorrelated(n, top)
            click.echo(
                f"{top:>13,} {n:>10,} {result.seconds:>8.3f} {used:>6.3f} "
                f"{result.peak / 1e6:>6.1f} {result.decided}"
            )
            wrong |= result.wrong
    return wrong


@click.command(help=__doc__)
@click.argument("mode", type=click.Choice(["sample", "jooken", "all", "scaling"]))
@click.option("--ortools/--no-ortools", default=True, help="Run OR-Tools too.")
@click.option("--jobs", type=click.IntRange(1), default=1, help="Instances solved at once.")
@click.option(
    "--time-limit", type=click.FloatRange(0), help="Seconds each; 2, or 5 for jooken, by default."
)
def main(mode: str, ortools: bool, jobs: int, time_limit: float | None) -> None:
    if mode == "scaling":
        sys.exit(int(scaling()))
    if not os.environ.get("KNAPCHECK_DATA"):
        raise click.UsageError("KNAPCHECK_DATA must name the folder of public benchmark files")
    try:
        todo = tasks(mode, Path(os.environ["KNAPCHECK_DATA"]))
    except OSError as error:
        raise click.UsageError(f"cannot read {error.filename}: {error.strerror}") from None
    limit = time_limit if time_limit is not None else 5 if mode == "jooken" else 2
    with ProcessPoolExecutor(jobs, SPAWN) as pool:
        ours = list(pool.map(partial(run_core, limit=limit), todo, chunksize=len(todo) // 100 + 1))
        report("cpu.core", todo, ours, limit)
        if ortools and mode != "all":
            theirs = list(pool.map(partial(run_ortools, limit=limit), todo))
            report("OR-Tools branch and bound", todo, theirs, limit)
    sys.exit(int(any(result.wrong for result in ours)))


if __name__ == "__main__":
    main()
