"""The words that head a column or label a number."""

import re

from knapcheck.problem.formats.numerals import is_number

_HEADINGS = {
    "profit": ("profit", "value", "price", "benefit", "val", "p", "v"),
    "weight": ("weight", "size", "mass", "wt", "w"),
    "name": ("name", "item", "item name", "label"),
    "id": ("id", "item id", "index", "i", "no", "#"),
    "selected": ("selected", "chosen", "taken", "take", "picked", "packed", "solution", "x"),
    "capacity": ("capacity", "knapsack capacity", "max weight", "weight limit", "cap", "c"),
}
_ROLE = {word: role for role, words in _HEADINGS.items() for word in words}
_LABELS = {
    "capacity": (*_HEADINGS["capacity"], "limit", "budget", "w"),
    "count": ("n", "item", "count", "number of item"),
    "optimum": ("optimum", "optimal value", "best value", "objective", "value", "opt", "z"),
}
_LABEL = {word: kind for kind, words in _LABELS.items() for word in words}
_DERIVED = {"per", "total", "ratio", "max", "maximum", "limit", "cumulative", "density", "sum"}
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_LABELLED = re.compile(r"([^\W\d](?:[^\W\d]|[ ()])*?)\"?[\s:=,;\"]+([-+$.\d].*)")


def _words(text: str) -> list[str]:
    """Lower case, singular, and without a unit in brackets."""
    words = re.findall(r"[^\W_]+|[#/]", _UNIT.sub(" ", text[:200].lower()))
    return [word[:-1] if len(word) > 3 and re.search("[^s]s$", word) else word for word in words]


def role_of(heading: str) -> tuple[str, bool] | None:
    """What a column holds, and whether its heading is just that word, as against `weight_kg`."""
    words = _words(heading)
    if role := _ROLE.get(" ".join(words)):
        return role, True
    roles = {_ROLE[word] for word in words if word in _ROLE and len(word) > 3} - {"name"}
    if len(roles) == 1 and len(words) <= 3 and not set(words) & {*_DERIVED, "/"}:
        return roles.pop(), False
    return None


def label_of(text: str) -> str | None:
    """`capacity`, `count` or `optimum`, for a word that labels one."""
    return _LABEL.get(" ".join(_words(text)))


def labelled(line: str) -> tuple[str, str] | None:
    """Read a line such as `Capacity: 50` as the kind of label and the number's text."""
    match = _LABELLED.fullmatch(line[:4000].strip(' \t,;"#/%'))
    if match and (kind := label_of(match[1])):
        token = match[2].strip(' \t,;"')
        return (kind, token) if is_number(token) else None
    return None
