"""An instance as text, in each format that a single file can hold."""

import json
from collections.abc import Callable, Iterable

from knapcheck.problem.model import Instance


def _line(numbers: Iterable[object], separator: str = " ") -> str:
    return separator.join(map(str, numbers)) + "\n"


def _rows(*columns: Iterable[object], separator: str = " ") -> str:
    return "".join(_line(row, separator) for row in zip(*columns, strict=True))


def _json(instance: Instance) -> str:
    keys = ("name", "profits", "weights", "capacity")
    return json.dumps({key: getattr(instance, key) for key in keys}) + "\n"


def _plain(instance: Instance) -> str:
    return f"{instance.n} {instance.capacity}\n" + _rows(instance.profits, instance.weights)


def _kplib(instance: Instance) -> str:
    return f"\n{instance.n}\n{instance.capacity}\n\n" + _rows(instance.profits, instance.weights)


def _jooken(instance: Instance) -> str:
    rows = _rows(range(instance.n), instance.profits, instance.weights)
    return f"{instance.n}\n{rows}{instance.capacity}\n"


def _one_line(instance: Instance) -> str:
    return _line([*instance.weights, *instance.profits, instance.capacity])


def _pisinger(instance: Instance) -> str:
    # With no optimum to state, the z line and the x column are left out.
    name = "".join(c if c.isalnum() or c in "_-." else "_" for c in instance.name)
    name = name if name[:1].isalpha() else f"instance{name}"
    rows = _rows(range(1, instance.n + 1), instance.profits, instance.weights, separator=",")
    return f"{name}\nn {instance.n}\nc {instance.capacity}\n{rows}-----\n\n"


def _table(separator: str) -> Callable[[Instance], str]:
    def write(instance: Instance) -> str:
        head = _rows(("capacity", "profit"), (instance.capacity, "weight"), separator=separator)
        return head + _rows(instance.profits, instance.weights, separator=separator)

    return write


WRITERS: dict[str, Callable[[Instance], str]] = {
    "json": _json,
    "plain": _plain,
    "kplib": _kplib,
    "jooken": _jooken,
    "pisinger": _pisinger,
    "one-line": _one_line,
    "csv": _table(","),
    "tsv": _table("\t"),
}
