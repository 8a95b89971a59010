"""A spreadsheet saved as CSV or TSV: named columns in any order, and a row an item."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from knapcheck.problem.formats import grid
from knapcheck.problem.formats.document import COMMENT, Document, Line
from knapcheck.problem.formats.draft import Draft, from_text
from knapcheck.problem.formats.grid import DELIMITERS, Row
from knapcheck.problem.formats.numerals import Column, is_number
from knapcheck.problem.formats.table_header import Header, find_header
from knapcheck.problem.formats.words import label_of, labelled
from knapcheck.problem.integers import brief

_YES = ("yes", "y", "true", "t", "x", "✓", "✔")
_NO = ("no", "n", "false", "f", "-", "")
_CHOICES = dict.fromkeys(_YES, "1") | dict.fromkeys(_NO, "0")
_TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)
_RULE = re.compile(r"[-=:+ ]{3,}")


@dataclass
class _Sheet:
    document: Document
    header: Header
    column: dict[str, int]
    items: list[Row] = field(default_factory=list)
    labels: dict[str, list[Line]] = field(default_factory=dict)

    def take_label(self, line: int, text: str) -> bool:
        if label := labelled(text):
            self.labels.setdefault(label[0], []).append((line, label[1]))
        return label is not None

    def cells(self, role: str) -> list[str]:
        k = self.column[role]
        return [row[k] if k < len(row) else "" for _, row in self.items]


def _one_column_each(document: Document, header: Header) -> dict[str, int]:
    for role in ("profit", "weight", "selected", "capacity"):
        if len(header.columns.get(role, [])) > 1:
            rivals = " and ".join(brief(header.headings[k]) for k in header.columns[role])
            cause = f"{rivals} may each be the {role}: say what each column holds with --columns"
            raise document.error(header.line, cause)
    return {role: places[0] for role, places in header.columns.items()}


def _is_comment(sheet: _Sheet, line: int, row: list[str]) -> bool:
    """A name may start with # too, and an item must never be dropped unseen."""
    if not sheet.document.raw[line - 1].lstrip().startswith(COMMENT):
        return False
    places = sheet.column["profit"], sheet.column["weight"]
    if not all(k < len(row) and is_number(row[k]) for k in places) or re.match("[#%/]+ ", row[0]):
        return True
    if re.match(r"#\d", row[0]):
        return False
    cause = "a comment or an item? Put a space after the mark, or quotes around the name"
    raise sheet.document.error(line, cause)


def _take_odd_row(sheet: _Sheet, line: int, row: list[str]) -> None:
    """Deal with a row that is not plainly an item: a label, a comment, a rule, or a total."""
    filled = [cell for cell in row if cell]
    headings = sheet.header.headings
    if len(filled) <= 2 and sheet.take_label(line, " ".join(filled)):
        return
    if _is_comment(sheet, line, row) or all(map(_RULE.fullmatch, filled)):
        return
    if filled == [heading for heading in headings if heading]:
        return
    if _TOTAL.fullmatch(filled[0]):
        sheet.document.note(f"the totals on line {line} passed over")
        return
    extra = [cell for cell in row[len(headings) :] if cell]
    needed = max(sheet.column["profit"], sheet.column["weight"]) + 1
    is_remark = extra and extra[0].startswith("#")
    if len(row) < needed or (
        extra and not is_remark and not sheet.take_label(line, " ".join(extra))
    ):
        cause = f"the header has {len(headings)} columns, but this row has {len(row)}"
        raise sheet.document.error(line, cause)
    sheet.items.append((line, row))


def _take_rows(sheet: _Sheet) -> None:
    document, header = sheet.document, sheet.header
    above = [(k, line) for k, line in enumerate(document.raw[: header.line], 1) if line.strip()]
    p, w, width = sheet.column["profit"], sheet.column["weight"], len(header.headings)
    for (_, before), (k, text) in zip([(0, ""), *above], above, strict=False):
        row = grid.cells(text, header.delimiter)
        if len(row) == width and is_number(row[p]) and is_number(row[w]):
            raise document.error(k, "an item, or numbers with no label, above the header")
        if not sheet.take_label(k, text) and label_of(before):  # a label above its number
            sheet.take_label(k, f"{before.strip(',; ')} {text}")
    k = sheet.column.get("capacity", len(header.headings))
    if sheet.take_label(header.line, " ".join(header.headings[k : k + 2])):  # beside the table
        del sheet.column["capacity"]
    for line, row in grid.rows(document, header.delimiter, header.line):
        plain = len(row) == width and row[p][:1].isdigit() and row[w][:1].isdigit()
        if plain and not row[0].startswith(COMMENT) and not _TOTAL.fullmatch(row[0] or row[1]):
            sheet.items.append((line, row))
        else:
            _take_odd_row(sheet, line, row)


def parse(document: Document) -> Iterator[Draft]:
    header = find_header(document)
    if header is None:
        cause = "no header names a profit and a weight column: say which they are with --columns"
        raise document.error(None, cause)
    sheet = _Sheet(document, header, _one_column_each(document, header))
    _take_rows(sheet)
    lines = [line for line, _ in sheet.items]
    for line, token in sheet.labels.get("count", []):
        if token.isdigit() and token != str(len(lines)):
            raise document.error(line, f"{token[:40]} items, but there are {len(lines)} rows")
    capacities = sheet.labels.get("capacity", [])
    if "capacity" in sheet.column:
        capacities += [cell for cell in zip(lines, sheet.cells("capacity"), strict=True) if cell[1]]
    if not lines and not capacities:
        raise document.error(header.line, "no rows follow the header")
    x = None
    if "selected" in sheet.column and any(marks := sheet.cells("selected")):
        x = Column("selection", [_CHOICES.get(mark.lower(), mark) for mark in marks], lines)
    used = [
        f"{role} from {brief(header.headings[k])}" if header.headings[k].lower() != role else role
        for role, k in sheet.column.items()
    ]
    draft = from_text(
        document,
        f"a table with {DELIMITERS[header.delimiter]}: {', '.join(used)}",
        header.delimiter,
        Column("profit", sheet.cells("profit"), lines),
        Column("weight", sheet.cells("weight"), lines),
        capacities,
        sheet.labels.get("optimum", [None])[0],
        x,
    )
    naming = next((role for role in ("name", "id") if role in sheet.column), None)
    names = tuple(sheet.cells(naming)) if naming else ()
    if len(names) > 2 and all(names[:-1]) and not names[-1] and _ends_with_sums(draft):
        raise document.error(lines[-1], "this row has no name and holds the sums: label it Total")
    yield replace(draft, labels=names)


def _ends_with_sums(draft: Draft) -> bool:
    return all(sum(column[:-1]) == column[-1] for column in (draft.profits, draft.weights))
