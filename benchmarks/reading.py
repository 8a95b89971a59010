"""Time the reading of large files, and a warm audit of a small one from start to finish."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import knapcheck
from knapcheck.problem.formats.writing import WRITERS

SIZES = (100_000, 1_000_000)


def texts(instance: knapcheck.Instance) -> dict[str, str]:
    pairs = zip(instance.profits, instance.weights, strict=True)
    rows = "".join(f"item {p};{p // 100},{p % 100:02};{w}\n" for p, w in pairs)
    sheet = {"csv, names and decimal commas": f"capacity;9\nname;profit;weight\n{rows}"}
    return {name: write(instance) for name, write in WRITERS.items()} | sheet


def seconds_to_read(text: str, path: Path) -> float:
    path.write_text(text)
    start = time.perf_counter()
    next(knapcheck.read(path))
    return time.perf_counter() - start


def seconds_to_audit(path: Path) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "knapcheck", "audit", str(path)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "instance"
        path.write_text(WRITERS["json"](knapcheck.generate("knapPI_3_50_1000_1")))
        _, *warm = (seconds_to_audit(path) for _ in range(8))
        print(f"warm audit of 50 items: {median(warm):.2f} s, the median of {len(warm)}")
        small, large = (texts(knapcheck.generate(f"knapPI_1_{n}_1000000_50")) for n in SIZES)
        for name in small:
            few, many = (seconds_to_read(each[name], path) for each in (small, large))
            print(f"{name}: {many:.1f} s for {SIZES[1]:,} items, {many / few:.0f}x a tenth of them")


if __name__ == "__main__":
    main()
