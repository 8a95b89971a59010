"""The CUDA kernels, and an emulator that runs compiled kernels on the CPU.

The names in `__all__` are public. numba is imported when `emulate` or `load_ptx` is first named.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from knapcheck.gpu.device import Device
from knapcheck.gpu.errors import KernelError, PtxError

__all__ = ["Device", "KernelError", "PtxError", "emulate", "load_ptx"]

if TYPE_CHECKING:
    from knapcheck.gpu.emulator.module import load_ptx
    from knapcheck.gpu.emulator.numba_kernels import emulate

_LAZY = {"emulate": "numba_kernels", "load_ptx": "module"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"knapcheck.gpu.emulator.{_LAZY[name]}"), name)
