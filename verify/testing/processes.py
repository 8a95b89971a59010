"""Watch a solver's processes for time, memory and output, and leave none of them behind."""

import os
import selectors
import signal
import subprocess
import sys
import time
import uuid
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Protocol

import psutil

from knapcheck.problem.errors import UnavailableError
from knapcheck.verify.testing.answers import Fault, crash, timeout

MAX_OUTPUT = 64 * 2**20
"""Bytes, for one case."""
KEPT_OUTPUT = 2**20
TICK = 0.025
MARK = "KNAPCHECK_RUN"

# Reads the current process group, and ends it if knapcheck is killed before it can. A fork may
# hold the pipe open, so it also looks for a change of parent.
_GUARD = """
import os, select, sys
parent, said = int(sys.argv[1]), b"0 "
while True:
    if select.select([0], [], [], 0.2)[0]:
        if not (more := os.read(0, 4096)):
            break
        said = said[-64:] + more
    elif os.getppid() != parent:
        break
try:
    if group := int(said.split()[-1]):
        os.killpg(group, 9)
finally:
    from knapcheck.verify.testing.processes import sweep
    sweep(sys.argv[2])
"""


class Process(Protocol):
    """The leader of a process group of its own."""

    pid: int

    def poll(self) -> int | None: ...
    def wait(self) -> int: ...


@dataclass
class Fork:
    """A forked child, with as much of Popen's interface as `Process` asks for."""

    pid: int
    status: int | None = None

    def poll(self, flags: int = getattr(os, "WNOHANG", 0)) -> int | None:
        if self.status is None and (ended := os.waitpid(self.pid, flags))[0]:
            self.status = os.waitstatus_to_exitcode(ended[1])
        return self.status

    def wait(self) -> int:
        return self.poll(0) or 0


@dataclass
class Output:
    """The reading end of a pipe, and the last of what came through it."""

    descriptor: int
    kept: bytearray = field(default_factory=bytearray)
    size: int = 0

    def read(self) -> bool:
        chunk = os.read(self.descriptor, 2**16)
        self.size += len(chunk)
        self.kept += chunk
        del self.kept[:-KEPT_OUTPUT]
        return bool(chunk)

    @property
    def text(self) -> str:
        return self.kept.decode("utf-8-sig", errors="replace")


def _family(pid: int) -> list[psutil.Process]:
    try:
        leader = psutil.Process(pid)
        return [leader, *leader.children(recursive=True)]
    except psutil.Error:
        return []


def resident(pid: int) -> int:
    """The bytes of memory that a process and its descendants hold."""
    total = 0
    for process in _family(pid):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total


def watch(
    process: Process, outputs: Sequence[Output], seconds: float, memory: int, reply: int = -1
) -> Fault | None:
    """Wait until the process has ended or `reply` can be read. Name the limit that it passes."""
    start = time.monotonic()
    next_look = start + TICK
    with selectors.DefaultSelector() as selector:
        for output in outputs:
            selector.register(output.descriptor, selectors.EVENT_READ, output)
        if reply >= 0:
            selector.register(reply, selectors.EVENT_READ)
        while True:
            # The end of a process is not the end of its pipes, which its children may hold.
            ended = process.poll() is not None
            ready = selector.select(0 if ended else TICK if selector.get_map() else TICK / 100)
            for key, _ in ready:
                if key.data and not key.data.read():
                    selector.unregister(key.fd)
            if sum(output.size for output in outputs) > MAX_OUTPUT:
                return crash("output", f"it printed more than {MAX_OUTPUT >> 20} MB")
            if any(key.data is None for key, _ in ready) or (ended and not ready):
                return None
            if (now := time.monotonic()) >= next_look:
                if resident(process.pid) > memory:
                    return crash("memory", "it took more than its limit of memory")
                next_look = time.monotonic() + TICK
            if now - start > seconds:
                return None if ended else timeout(f"it gave no answer within {seconds:g} s")


def death(status: int, output: Output) -> Fault:
    """Describe the end of a process that should have answered."""
    how = f"exited with status {status}"
    if status < 0:
        how = f"was ended by signal {-status} ({signal.strsignal(-status)})"
    lines = [line.strip() for line in output.text.splitlines() if line.strip()]
    # A traceback ends with its cause, and an abort begins with it.
    said = next(
        (line for line in lines if "check failed" in line.lower()), lines[-1:] and lines[-1]
    )
    return crash(how, f"it {how}: {said[:200]}" if said else f"it {how}")


def sweep(mark: str) -> None:
    """Kill the solver's daemons, which have left both its group and its family."""
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.environ().get(MARK) == mark:
                process.kill()


class Keeper:
    """Answers for one process group at a time, and for whatever has escaped from it."""

    def __init__(self) -> None:
        if os.name != "posix":
            raise UnavailableError("running a solver in its own process needs Linux, macOS or WSL")
        self.mark = uuid.uuid4().hex
        """In the environment of every process that we start, and so of those that they start."""
        self._guard: subprocess.Popen[bytes] | None = None

    def start(
        self, words: Sequence[str], streams: Sequence[int], keep: Sequence[int] = ()
    ) -> Process:
        """Start a program with these descriptors as its standard input, output and error."""
        process = subprocess.Popen(
            words,
            stdin=streams[0],
            stdout=streams[1],
            stderr=streams[2],
            pass_fds=keep,
            env={**os.environ, MARK: self.mark},
            start_new_session=True,
        )
        self.adopt(process.pid)
        return process

    def adopt(self, group: int) -> None:
        if self._guard is None:
            self._guard = subprocess.Popen(
                [sys.executable, "-P", "-c", _GUARD, str(os.getpid()), self.mark],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                bufsize=0,
                start_new_session=True,
            )
        assert self._guard.stdin
        with suppress(BrokenPipeError):
            self._guard.stdin.write(b"%d\n" % group)

    def end(self, process: Process) -> int:
        """Kill a process and all that it started, and return its status."""
        family = _family(process.pid) if process.poll() is None else []
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        for member in family:
            with suppress(psutil.Error):
                member.kill()
        self.adopt(0)
        return process.wait()

    def close(self) -> None:
        if self._guard is None:
            return
        sweep(self.mark)
        self._guard.kill()
        self._guard.communicate()
        self._guard = None
