"""The same audit on Dask distributed. Workers need knapcheck, but no shared disk."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

from knapcheck.problem.claim import Entry
from knapcheck.problem.errors import UnavailableError
from knapcheck.verify.batch.task import Outcome, Settings, examine, unsolved

CONNECT_SECONDS = 10
POLL_SECONDS = 1


def on_cluster(
    address: str, entries: Iterator[tuple[int, Entry]], settings: Settings
) -> Iterator[tuple[int, Outcome]]:
    """The scheduler moves a dead worker's tasks to the others, and gives up on one that kills."""
    try:
        import distributed
    except ImportError:
        raise UnavailableError(
            "--scheduler needs Dask: install knapcheck's cluster extra"
        ) from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise UnavailableError(f"no Dask scheduler at {address}: {error}") from None
    running: dict[Any, tuple[int, Entry]] = {}
    with client:
        try:
            if not client.nthreads():
                logging.getLogger("knapcheck").info(f"waiting for a worker to join {address}")
            while True:
                # Only a few instances a thread are in flight, so a set of any size streams through.
                window = 2 * max(1, sum(client.nthreads().values()))
                while len(running) < window and (job := next(entries, None)):
                    task = partial(examine, job[1], settings)
                    running[client.submit(task, pure=False)] = job
                if not running:
                    return
                try:
                    done, _ = distributed.wait(list(running), POLL_SECONDS, "FIRST_COMPLETED")
                except TimeoutError:  # look again, since workers may have joined
                    continue
                for future in done:
                    ticket, entry = running.pop(future)
                    try:
                        outcome = future.result()
                    except distributed.KilledWorker:
                        outcome = unsolved(entry, "each worker that took it died")
                    yield ticket, outcome
        except (CancelledError, distributed.comm.CommClosedError) as error:
            raise UnavailableError(f"lost the Dask scheduler at {address}: {error!r}") from None
        except ImportError as error:
            raise UnavailableError(f"the cluster needs knapcheck installed: {error}") from None
