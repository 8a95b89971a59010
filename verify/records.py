"""Results as lines of JSON."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

Record = dict[str, Any]


def json_line(record: Mapping[str, object]) -> str:
    """One JSON object. A Decimal among its values is written as a number, exactly."""
    pairs = (
        f"{json.dumps(key)}: {f'{value:f}' if isinstance(value, Decimal) else json.dumps(value)}"
        for key, value in record.items()
    )
    return "{" + ", ".join(pairs) + "}"
