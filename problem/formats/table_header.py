"""Find the header of a table, and what its columns hold."""

from dataclasses import dataclass

from knapcheck.problem.formats.bare_rows import bare_rows
from knapcheck.problem.formats.document import COMMENT, Document
from knapcheck.problem.formats.grid import DELIMITERS, cells, head
from knapcheck.problem.formats.numerals import is_number
from knapcheck.problem.formats.words import label_of, labelled, role_of


@dataclass(frozen=True)
class Header:
    line: int
    """Its own line; the rows are below it. In a table without one, the line above the rows."""
    delimiter: str
    headings: list[str]
    columns: dict[str, list[int]]
    """For each role, the columns that may have it."""


def _columns(headings: list[str]) -> dict[str, list[int]]:
    """A heading that is just the word wins over one that only contains it."""
    exact: dict[str, list[int]] = {}
    loose: dict[str, list[int]] = {}
    for k, heading in enumerate(headings):
        if found := role_of(heading):
            (exact if found[1] else loose).setdefault(found[0], []).append(k)
    return loose | exact


def _heading(number: int, line: str) -> Header | None:
    for delimiter in DELIMITERS:
        headings = cells(line[:10_000], delimiter)
        columns = _columns(headings)
        if {"profit", "weight"} <= columns.keys():
            return Header(number, delimiter, headings, columns)
    return None


def _named(document: Document) -> Header | None:
    """The last line, above the first item, that heads a profit and a weight.

    A title or a comment may have both words too. So words between spaces count only with an item
    of as many cells below them, and a comment only for want of anything better.
    """
    header = None
    for number, line in head(document):
        is_comment = line.startswith(COMMENT)
        if header and not is_comment and not labelled(line):
            row = cells(line, header.delimiter)
            aligned = header.delimiter != " " or len(row) == len(header.headings)
            if aligned and len(row) > 1 and _is_item(row, header.columns):
                return header
        found = _heading(number, line)
        if found and not (is_comment and (header or found.delimiter == " ")):
            header = found
    return header if header and header.delimiter != " " else None


def _is_item(row: list[str], columns: dict[str, list[int]]) -> bool:
    places = columns["profit"] + columns["weight"]
    return any(k < len(row) and is_number(row[k]) for k in places)


def _told(document: Document, roles: list[str]) -> Header | None:
    """With --columns, the rows start at the first line that has those columns and a number."""
    columns = {role: [k] for k, role in enumerate(roles) if role != "-"}
    for number, line in head(document):
        if line.startswith(COMMENT) or labelled(line):
            continue
        for delimiter in DELIMITERS:
            row = cells(line, delimiter)
            if len(row) >= len(roles) and _is_item(row, columns):
                return Header(
                    number - 1, delimiter, roles + ["-"] * (len(row) - len(roles)), columns
                )
    return None


def find_header(document: Document) -> Header | None:
    roles = document.reading.roles
    return _told(document, roles) if roles else _named(document)


def recognises(document: Document) -> bool:
    """Two columns that come with a header `n c` are left to the counted formats."""
    if len(document.reading.roles) > 2:
        return True
    if (header := _named(document)) is None or len(header.headings) > 2:
        return header is not None
    found = bare_rows(document, most=1)
    if not found.rows or not all(map(is_number, found.rows[0][1])):
        return True
    if found.rows[0][0] < header.line:
        return any(label_of(text) for line, text in document.lines[:100] if line < header.line)
    if document.reading.capacity is not None or "capacity" in document.text.lower():
        return True
    rest = sum(line > found.rows[0][0] for line, _ in document.lines)
    return "capacity" in found.labels or str(rest) not in found.rows[0][1]
