"""What the emulator raises, besides InputError for a launch that a device would refuse."""

from knapcheck.problem.errors import InputError, SolverError

Index = tuple[int, int, int]


class PtxError(InputError):
    """The PTX is malformed, or has something that the emulator cannot run exactly."""


class KernelError(SolverError):
    """A running kernel did something wrong."""

    def __init__(
        self,
        message: str,
        kind: str = "",
        thread: Index = (0, 0, 0),
        block: Index = (0, 0, 0),
        source: str | None = None,
    ) -> None:
        super().__init__(message)
        self.kind, self.thread, self.block, self.source = kind, thread, block, source
