"""Solvers that misbehave when there are two items, and are right otherwise."""

import os
import subprocess
import sys
import time
from pathlib import Path


def at_two_items(misbehave):
    def solve(profits, weights, capacity):
        if len(profits) == 2:
            misbehave()
        subsets = [(0, 0)]
        for p, w in zip(profits, weights, strict=True):
            subsets += [(a + p, b + w) for a, b in subsets]
        return max(p for p, w in subsets if w <= capacity)

    return solve


def _eat():
    eaten = [b"x" * 2**24 for _ in range(20)]
    time.sleep(60)
    return eaten


def _flood():
    while True:
        print("x" * 100_000)


def _breed():
    """Start a child and a daemon, note all three processes in the file `pids`, and hang."""
    child = subprocess.Popen(["sleep", "60"])
    script = "import subprocess as s; print(s.Popen(['sleep', '60'], stdout=2).pid)"
    parent = subprocess.run(
        [sys.executable, "-S", "-c", script], stdout=subprocess.PIPE, start_new_session=True
    )
    Path("pids.new").write_text(f"{os.getpid()} {child.pid} {int(parent.stdout)}")
    Path("pids.new").rename("pids")
    time.sleep(60)


raises = at_two_items(lambda: 1 / 0)
exits = at_two_items(lambda: sys.exit(0))
aborts = at_two_items(os.abort)
vanishes = at_two_items(lambda: os._exit(7))
reads_input = at_two_items(input)
hangs = at_two_items(lambda: time.sleep(60))
eats_memory = at_two_items(_eat)
floods = at_two_items(_flood)
breeds = at_two_items(_breed)

if __name__ == "__main__":
    _, capacity, *rows = map(int, sys.stdin.read().split())
    print(globals()[sys.argv[1]](rows[::2], rows[1::2], capacity))
