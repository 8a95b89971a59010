"""Random numbers that are the same on every platform and in every version of Python."""

import hashlib
from itertools import count


class Stream:
    """SHA-256 in counter mode, keyed by the arguments.

    `random` and numpy both reserve the right to change how they draw integers.
    """

    def __init__(self, *key: object) -> None:
        prefix = " ".join(map(str, key))
        self._blocks = (hashlib.sha256(f"{prefix} {i}".encode()).digest() for i in count())
        self._pool = 0
        self._size = 0

    def between(self, low: int, high: int) -> int:
        """A uniform integer from `low` to `high`, both included."""
        width = (high - low).bit_length()
        while True:
            while self._size < width:
                self._pool = self._pool << 256 | int.from_bytes(next(self._blocks))
                self._size += 256
            self._size -= width
            drawn, self._pool = divmod(self._pool, 1 << self._size)
            if drawn <= max(high - low, 0):
                return low + drawn

    def several(self, n: int, low: int, high: int) -> list[int]:
        return [self.between(low, high) for _ in range(n)]

    def shuffled(self, values: list[int]) -> list[int]:
        result = list(values)
        for i in range(len(result) - 1, 0, -1):
            j = self.between(0, i)
            result[i], result[j] = result[j], result[i]
        return result
