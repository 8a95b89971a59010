"""Spread ranges of work over threads. The compiled code releases the interpreter's lock."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from threading import Event, Lock

import numba

from knapcheck.problem.clock import Clock

Job = Callable[[int, int], Iterator[None]]
"""Does the units from first to last - 1, and yields each time it has more to do after a slice."""


def count(threads: int | None) -> int:
    """The default is numba's: the cores available, or NUMBA_NUM_THREADS."""
    return threads or int(numba.config.NUMBA_NUM_THREADS)


def run(job: Job, total: int, step: int, clock: Clock, threads: int | None = None) -> bool:
    """Run `job` over range(total), `step` units at a time. Return whether all of it was done."""
    starts, lock, stop = iter(range(0, total, step)), Lock(), Event()

    def work() -> bool:
        while True:
            with lock:
                first = next(starts, None)
            if first is None:
                return True
            if first > 0 and (stop.is_set() or clock.expired()):
                return False
            for _ in job(first, min(first + step, total)):
                if stop.is_set() or clock.expired():
                    return False

    helpers = min(count(threads), -(-total // step)) - 1
    if not helpers:
        return work()
    with ThreadPoolExecutor(helpers) as pool:
        try:
            others = [pool.submit(work) for _ in range(helpers)]
            return all([work(), *(other.result() for other in others)])
        finally:
            stop.set()
