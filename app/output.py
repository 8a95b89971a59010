"""Everything that the commands print goes through here, so that names from files stay text."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal


def printable(text: str) -> str:
    """Spell out each character that a terminal would act on, line breaks included."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def say(line: str = "") -> None:
    """Print one line for a person."""
    print(printable(line), flush=True)


def complain(line: str) -> None:
    """Print one line of warning or error."""
    print(f"knapcheck: {printable(line)}", file=sys.stderr, flush=True)


def json_line(record: Mapping[str, object]) -> str:
    """One JSON object. A Decimal among its values is written as a number, exactly."""
    pairs = (
        f"{json.dumps(key)}: {f'{value:f}' if isinstance(value, Decimal) else json.dumps(value)}"
        for key, value in record.items()
    )
    return "{" + ", ".join(pairs) + "}"


def emit(record: Mapping[str, object]) -> None:
    """Print one line for a program."""
    print(json_line(record), flush=True)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table. In a pipe, no cell is wrapped."""
    from rich.console import Console
    from rich.table import Table

    grid = Table(*header, box=None, pad_edge=False)
    for column in grid.columns:
        column.overflow = "fold"
    grid.columns[0].no_wrap = True
    for row in rows:
        grid.add_row(*map(printable, row))
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 500
    with console.capture() as captured:
        console.print(grid)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))
