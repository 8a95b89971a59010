"""Find the header of a table, and what its columns hold."""

from dataclasses import dataclass

from knapcheck.problem.formats.document import COMMENT, Document
from knapcheck.problem.formats.grid import DELIMITERS, cells, head
from knapcheck.problem.formats.numerals import is_number
from knapcheck.problem.formats.words import labelled, role_of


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


def _named(document: Document) -> Header | None:
    """The last line, above the first row of numbers, that heads a profit and a weight."""
    header = None
    for number, line in head(document):
        if header and _is_item(cells(line, header.delimiter), header.columns):
            break
        for delimiter in DELIMITERS:
            headings = cells(line[:10_000], delimiter)
            columns = _columns(headings)
            is_prose = delimiter == " " and 2 * sum(map(len, columns.values())) < len(headings)
            is_comment = line.startswith(COMMENT) and (delimiter == " " or header is not None)
            if {"profit", "weight"} <= columns.keys() and not is_prose and not is_comment:
                header = Header(number, delimiter, headings, columns)
                break
    return header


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
    """Two bare columns with a count above them are left to the counted formats."""
    if len(document.reading.roles) > 2:
        return True
    header = _named(document)
    above = [line for k, line in document.lines[:100] if header and k < header.line]
    return header is not None and not any(
        all(map(is_number, line.replace(",", " ").replace(";", " ").split()))
        for line in above
        if len(header.headings) == 2
    )
