"""Our kernels with one fault each. They are edits of the real source, so they cannot go stale."""

from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path

from numba import float32, int32

from knapcheck.gpu import KernelError
from tests.gpu.checks import CHECKS, SOLVERS

BARRIER = "cuda.syncthreads()  # the next round reads what this one wrote"


@dataclass(frozen=True)
class Variant:
    name: str
    kernel: str
    edits: tuple[tuple[str, str], ...]
    symptom: str
    """The first check that fails on the emulator, and the kind of its failure."""


VARIANTS = [
    Variant(
        "32-bit mask",
        "paper.brute_force",
        (
            (
                "    profit, weight = subset",
                "    mask = int64(int32(mask))\n    profit, weight = subset",
            ),
        ),
        "windows: wrong answer",
    ),
    Variant(
        "32-bit subset count",
        "paper.brute_force",
        (("mask < subsets", "mask < int32(subsets)"),),
        "windows: wrong answer",
    ),
    Variant(
        "float32 sums",
        "paper.brute_force",
        (
            ("subset_sum(profits, mask)", "int64(float32(subset_sum(profits, mask)))"),
            ("subset_sum(weights, mask)", "float32(subset_sum(weights, mask))"),
        ),
        "small_instances: wrong answer",
    ),
    Variant(
        "index in a float",
        "paper.brute_force",
        (
            (
                "indices = cuda.shared.array(MAX_THREADS, int64)",
                "indices = cuda.shared.array(MAX_THREADS, float32)",
            ),
        ),
        "windows: wrong answer",
    ),
    Variant("missing barrier", "paper.brute_force", ((BARRIER, ""),), "small_instances: race"),
    Variant(
        "barrier under a condition",
        "paper.brute_force",
        ((BARRIER, "if t < half: cuda.syncthreads()"),),
        "small_instances: barrier",
    ),
    Variant(
        "last block dropped",
        "paper.best_of_blocks",
        (("threadIdx.x, blocks,", "threadIdx.x, max(1, blocks - 1),"),),
        "several_full_blocks: wrong answer",
    ),
    Variant(
        "overweight prefix not rejected",
        "paper.hybrid",
        (("if room >= 0:", "if True:"),),
        "small_instances: wrong answer",
    ),
    Variant(
        "shared array one too short",
        "paper.brute_force",
        (("values = cuda.shared.array(MAX_THREADS,", "values = cuda.shared.array(1023,"),),
        "several_full_blocks: out-of-bounds",
    ),
    Variant(
        "missing barrier between warps",
        "tuned.hybrid",
        (("    cuda.syncthreads()\n    for warp", "    for warp"),),
        "small_instances: race",
    ),
]


@cache
def build(variant):
    module, name = variant.kernel.split(".")
    original = import_module(f"knapcheck.gpu.kernels.{module}")
    source = Path(original.__file__).read_text(encoding="utf-8")
    for old, new in variant.edits:
        assert source.count(old) == 1, f"{variant.name}: {old!r} is not in {module}.py just once"
        source = source.replace(old, new)
    names = {"__name__": f"broken_{module}", "int32": int32, "float32": float32}
    exec(compile(source, f"broken_{module}.py", "exec"), names)
    return getattr(original, name), names[name]


class Swapped:
    """A back end that launches the variant in place of our kernel."""

    def __init__(self, backend, variant):
        self.backend, (self.ours, self.broken) = backend, build(variant)

    def __getattr__(self, name):
        return getattr(self.backend, name)

    def launch(self, kernel, *rest):
        return self.backend.launch(self.broken if kernel is self.ours else kernel, *rest)


def symptom(variant, backend, checks=CHECKS):
    """How the first check fails, or None if the variant passes them all."""
    swapped = Swapped(backend, variant)
    for check in checks:
        try:
            check(SOLVERS[variant.kernel], swapped)
        except KernelError as error:
            return f"{check.__name__}: {error.kind}"
        except AssertionError:
            return f"{check.__name__}: wrong answer"
        except (IndexError, OverflowError) as error:  # from Python, on the simulator
            return f"{check.__name__}: {type(error).__name__}"
    return None
