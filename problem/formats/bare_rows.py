"""Lines of bare numbers, set apart from the titles and labels around them."""

import re
from dataclasses import dataclass, field

from knapcheck.problem.formats.document import COMMENT, Document, Line
from knapcheck.problem.formats.grid import Row, cells
from knapcheck.problem.formats.numerals import is_number
from knapcheck.problem.formats.words import labelled, role_of

_SPACED = re.compile(r"[^\s,][ \t]+[^\s,]")
_NOT_A_WORD = re.compile(r"[-+]?(nan|inf|infinity)|.*\d.*", re.IGNORECASE)


@dataclass
class BareRows:
    rows: list[Row]
    delimiter: str
    labels: dict[str, list[Line]] = field(default_factory=dict)
    """Numbers with a label, such as `capacity: 50`, by the kind of label."""
    weight_first: bool = False
    """A title or a comment heads the columns, weight before profit."""


def _is_title(line: str) -> bool:
    """Words, as against a row with a slip in it, which must not be passed over."""
    tokens = re.findall(r"[^\s,;]+", line[:1000].replace('"', ""))
    words = sum(not _NOT_A_WORD.fullmatch(token) for token in tokens)
    figures = sum(map(is_number, tokens))
    return bool(tokens) and (words > figures or (tokens[0][0].isalpha() and words >= figures))


def _heads_weight_first(line: str) -> bool:
    words = re.findall(r"[^\W\d_]+", line[:200])
    roles = [found[0] for word in words if (found := role_of(word))]
    return [role for role in roles if role in ("profit", "weight")] == ["weight", "profit"] and (
        len(words) - len(roles) <= 2
    )


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter != " " or '"' in line:
        return cells(line, delimiter)
    if line.isascii():
        return line.split()
    # A no-break space inside a number groups its thousands.
    parts = re.findall(r"[^ \t]+", line)
    return [token for part in parts for token in ([part] if is_number(part) else part.split())]


def bare_rows(document: Document, most: int | None = None) -> BareRows:
    """Split the rows, or only the first `most` of them."""
    found = BareRows([], " ")
    lines: list[Line] = []
    for number, line in document.lines:
        if len(lines) == most:
            break
        if not line[0].isdigit() and (label := labelled(line)):
            found.labels.setdefault(label[0], []).append((number, label[1]))
        elif len(lines) < 3 and _is_title(line) and not (lines and re.search(r"\d", line)):
            found.weight_first |= _heads_weight_first(line)
        else:
            lines.append((number, line))
    for line in document.raw[: lines[min(2, len(lines) - 1)][0] if lines else 0]:
        found.weight_first |= line.lstrip().startswith(COMMENT) and _heads_weight_first(line)
    sample = "\n".join(line[:10_000] for _, line in lines[:1000])
    if ";" in sample:
        found.delimiter = ";"
    elif "," in sample and not _SPACED.search(sample):
        found.delimiter = ","
    found.rows = [(number, _split(line, found.delimiter) or [""]) for number, line in lines]
    return found
