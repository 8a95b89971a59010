"""A file that holds one answer: a selection, a value, or a solver's output with both."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from knapcheck.problem.claim import Claim, Entry
from knapcheck.problem.errors import InputError
from knapcheck.problem.formats import json_text
from knapcheck.problem.formats.document import Document
from knapcheck.problem.formats.grid import Row, cells
from knapcheck.problem.formats.json_format import claim_in
from knapcheck.problem.formats.numerals import Column, is_number, numbers
from knapcheck.problem.formats.selection import select
from knapcheck.problem.formats.words import labelled, role_of
from knapcheck.problem.integers import brief
from knapcheck.problem.model import x_of_items
from knapcheck.problem.units import Number

_LEAD = re.compile(r"(x|items?|selected|selection|solution)\s*[:=]\s*", re.IGNORECASE)


def claimed(entry: Entry, claim: Claim, source: str) -> Entry:
    """`entry` with another claim, and a word on where it came from."""
    return replace(entry, claim=claim, read_as=f"{entry.read_as}; {source}")


def tokens_of(text: str, labels: Sequence[str] | frozenset[str] = ()) -> list[str]:
    """Split a list as people type it. A name may hold spaces, or commas if it is alone."""
    if text in labels:
        return [text]
    text = _LEAD.sub("", text, count=1) if _LEAD.match(text) else text
    text = text.strip("[]{}() ")
    delimiter = next((mark for mark in ";,\t" if mark in text), " ")
    parts = cells(text, delimiter) if '"' in text else [p.strip() for p in text.split(delimiter)]
    return [part if part in labels else part.strip("'") for part in parts if part]


def lone_value(document: Document, cell: tuple[int, str]) -> Number:
    [[value]] = numbers(document, [Column.single("value", cell)], " ")
    return value


def _pairs(document: Document, rows: list[Row], entry: Entry) -> tuple[int, ...]:
    """Jooken's output names each chosen item by its profit and weight."""
    unused: dict[tuple[Number, ...], list[int]] = defaultdict(list)
    for i in reversed(range(entry.n)):
        unused[entry.units.profit(entry.profits[i]), entry.units.weight(entry.weights[i])].append(i)
    lines = [line for line, _ in rows]
    columns = [Column("number", [row[k] for _, row in rows], lines) for k in (0, 1)]
    chosen = []
    for line, *pair in zip(lines, *numbers(document, columns, " "), strict=True):
        if not unused[tuple(pair)]:
            cause = f"no further item has profit {brief(pair[0])} and weight {brief(pair[1])}"
            raise document.error(line, cause)
        chosen.append(unused[tuple(pair)].pop())
    return x_of_items(chosen, entry.n)


def _has_value_line(rows: list[Row], entry: Entry) -> bool:
    """Whether the first of two lines is `value`, or Coursera's `value flag`, above a vector."""
    if len(rows) != 2 or not is_number(rows[0][1][0]) or rows[0][1][1:] not in ([], ["0"], ["1"]):
        return False
    first, second = rows[0][1], rows[1][1]
    if len(second) == entry.n:
        return True
    binary = set(first) <= {"0", "1"}
    return not binary and len(second) > 1 and (len(first) == 1 or set(second) <= {"0", "1"})


def _from_json(document: Document) -> Claim | list[str] | None:
    """A JSON object's claim or a JSON list's members; None for text that only looks like JSON."""
    try:
        found = [value for _, value, _ in json_text.values(document)]
    except InputError:
        if '":' in document.text:
            raise
        return None
    if len(found) == 1 and isinstance(found[0], list):
        return [f"{m:f}" if isinstance(m, Decimal) else str(m) for m in found[0]]
    try:
        if len(found) == 1 and (claim := claim_in(found[0])):
            return claim
    except InputError as error:
        raise document.error(None, str(error)) from None
    raise document.error(None, 'expected one JSON list, or one object with "value" or "x"')


def answer(document: Document, entry: Entry, value: Number | None = None) -> tuple[Claim, str]:
    """Read the claim about `entry`, and say how it was written. `value` overrules the file's."""
    parsed = _from_json(document) if json_text.is_json(document) else None
    if isinstance(parsed, Claim):
        return Claim(parsed.value if value is None else value, parsed.x), "JSON"
    labels = frozenset(entry.labels)
    stated: Number | None = None
    rows: list[Row] = []
    for line, text in document.lines if parsed is None else ():
        if (label := labelled(text)) and label[0] == "optimum" and text not in labels:
            stated = lone_value(document, (line, label[1]))
        elif tokens := tokens_of(text, labels):
            is_heading = not rows and tokens == [text] and text not in labels and role_of(text)
            rows += [] if is_heading else [(line, tokens)]
    if stated is None and _has_value_line(rows, entry) and not _is_jooken(rows, entry):
        stated, rows = lone_value(document, (rows[0][0], rows[0][1][0])), rows[1:]
    elif stated is None and _is_jooken(rows, entry):
        stated = lone_value(document, (rows[0][0], rows[0][1][0]))
        x = _pairs(document, rows[1:], entry)
        return Claim(stated if value is None else value, x), "items by profit and weight"
    value = stated if value is None else value
    if stated is not None and not rows:
        return Claim(value), "a value"
    try:
        tokens = parsed or [token for _, row in rows for token in row]
        x, how = select(tokens, entry, value, document.reading.x_as)
    except InputError as error:
        raise document.error(rows[0][0] if len(rows) == 1 else None, str(error)) from None
    return Claim(value, x), how


def _is_jooken(rows: list[Row], entry: Entry) -> bool:
    """A value, then pairs. One pair alone may as well be a vector or two indices."""
    widths = [len(row) for _, row in rows]
    if widths[:1] != [1] or set(widths[1:]) != {2} or not is_number(rows[0][1][0]):
        return False
    is_vector = entry.n == 2 and set(rows[1][1]) <= {"0", "1"}
    return len(rows) > 2 or (rows[0][1][0] == rows[1][1][0] and not is_vector)
