"""A pool of local processes in which a death costs one attempt at one instance.

The standard library's pools lose every running task, or hang, when a worker is killed.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from knapcheck.problem.claim import Entry
from knapcheck.problem.errors import KnapcheckError
from knapcheck.problem.model import Instance
from knapcheck.verify.batch.task import Outcome, Settings, examine, unsolved
from knapcheck.verify.solving import solve

ATTEMPTS = 2


def _serve(connection: Connection, settings: Settings) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(0)

    threading.Thread(target=follow_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            connection.send(examine(connection.recv(), settings))


class _Worker:
    def __init__(self, settings: Settings) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, settings), daemon=True)
        self.process.start()
        theirs.close()

    def give(self, ticket: int, entry: Entry, attempt: int = 1) -> None:
        self.ticket, self.entry, self.attempt = ticket, entry, attempt
        with suppress(OSError):  # a death shows when the reply is read
            self.connection.send(entry)

    def reply(self) -> Outcome | None:
        """None if the process has died."""
        try:
            outcome: Outcome = self.connection.recv()
        except (EOFError, OSError):
            return None
        return outcome

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def in_processes(
    jobs: int, entries: Iterator[tuple[int, Entry]], settings: Settings
) -> Iterator[tuple[int, Outcome]]:
    idle: list[_Worker] = []
    busy: list[_Worker] = []

    def assign(ticket: int, entry: Entry, attempt: int = 1) -> None:
        busy.append(idle.pop() if idle else _Worker(settings))
        busy[-1].give(ticket, entry, attempt)

    with suppress(KnapcheckError):  # compile here once, and not in each worker
        solve(Instance([1], [1], 1), settings.solver)
    try:
        while True:
            while len(busy) < jobs and (job := next(entries, None)):
                assign(*job)
            if not busy:
                return
            ready = wait([worker.connection for worker in busy])
            for worker in [worker for worker in busy if worker.connection in ready]:
                ticket, outcome = worker.ticket, worker.reply()
                busy.remove(worker)
                if outcome is not None:
                    idle.append(worker)
                    yield ticket, outcome
                    continue
                worker.end()
                if worker.attempt < ATTEMPTS:
                    assign(ticket, worker.entry, worker.attempt + 1)
                else:
                    yield ticket, unsolved(worker.entry, f"its worker died {ATTEMPTS} times")
    finally:
        for worker in idle + busy:
            worker.end()
