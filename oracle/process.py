"""A child process that answers in JSON lines, and whose abort or hang does not reach us."""

import json
import os
import queue
import subprocess
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from knapcheck.problem.errors import SolverError

START_SECONDS = 120.0


class Child:
    """Started at once, and kept for many requests. After any failure it is closed."""

    def __init__(self, command: Sequence[str]) -> None:
        self._owner = os.getpid()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the child)
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._errors
        )
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()
        if self.ask(None, START_SECONDS) is None:
            raise SolverError(f"OR-Tools did not start within {START_SECONDS:g} s")

    @property
    def usable(self) -> bool:
        """False once it has ended, and in a fork of the process that started it."""
        return self._owner == os.getpid() and self._process.poll() is None

    def ask(self, request: dict[str, Any] | None, seconds: float) -> dict[str, Any] | None:
        """Send `request`, if any, and return the next reply, or None if none comes in time."""
        try:
            if request is not None:
                self._send(request)
            line = self._replies.get(timeout=min(seconds, threading.TIMEOUT_MAX / 2))
            if not line.endswith(b"\n"):
                raise SolverError(self._last_words())
            return dict(json.loads(line))
        except queue.Empty:
            self.close()
            return None
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self._owner == os.getpid():
            self._process.kill()
            self._process.wait()
            assert self._process.stdin
            with suppress(OSError):
                self._process.stdin.close()
            self._errors.close()

    def _send(self, request: dict[str, Any]) -> None:
        assert self._process.stdin
        with suppress(OSError):  # a dead child shows as the end of its replies
            self._process.stdin.write(json.dumps(request).encode() + b"\n")
            self._process.stdin.flush()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                self._replies.put(line)
        self._replies.put(b"")

    def _last_words(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        self._errors.seek(0)
        lines = self._errors.read().decode(errors="replace").strip().splitlines()
        said = f": {lines[-1][:200]}" if lines else ""
        return f"OR-Tools ended with status {self._process.returncode}{said}"
