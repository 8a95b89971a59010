"""The two decorators that compile this folder's code, and the disk cache behind them."""

import hashlib
import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _source_digest() -> str:
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


@cache
def _announce() -> None:
    logging.getLogger("knapcheck").info("compiling the solver; later runs reuse the result")


class _FolderCache(FunctionCache):  # type: ignore[misc]
    """A cache with one file for each signature and each state of this whole folder.

    numba's own watches only the function's file, so it would run old code after a change to a
    helper. It also numbers its files, and two processes that save at once can pick one number.
    """

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        key = super()._index_key(sig, codegen)
        stamp = hashlib.sha256(f"{_source_digest()} {key}".encode()).hexdigest()
        base = f"{self._impl.filename_base}.{stamp[:16]}"
        self._cache_file = IndexDataCacheFile(self._cache_path, base, stamp)
        return key

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba's own first imports all that it can compile, scipy too, which takes longer than the
        # rest of a small audit. Code that is compiled already needs only the runtime.
        rtsys.initialize(target_context)
        loaded = None
        with self._guard_against_spurious_io_errors():
            loaded = self._load_overload(sig, target_context)
        if loaded is None:
            _announce()
        return loaded


def helper(function: Function) -> Function:
    """Compile a function that other compiled code calls. It is cached as part of its callers."""
    return cast(Function, numba.njit(function, nogil=True, error_model="numpy"))


def entry(*signatures: str) -> Callable[[Function], Function]:
    """Compile a function that Python calls, or load it from disk, as its module is imported."""

    def decorate(function: Function) -> Function:
        dispatcher: Any = helper(function)
        if dispatcher is function:  # NUMBA_DISABLE_JIT is set
            return function
        try:
            dispatcher._cache = _FolderCache(function)
        except RuntimeError:  # no folder can be written to
            _announce()
        for signature in signatures:
            dispatcher.compile(signature)
        dispatcher.disable_compile()
        return cast(Function, dispatcher)

    return decorate
