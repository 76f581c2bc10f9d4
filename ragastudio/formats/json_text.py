"""JSON within the limits."""

import json
from typing import Any

from ragastudio.formats.limits import MAX_VALUES, Unreadable, check_count


def parse_json(text: str) -> Any:
    check_count(sum(map(text.count, "{[,")), MAX_VALUES, "values")
    try:
        return json.loads(text, parse_int=float, strict=False)
    except json.JSONDecodeError as error:
        raise Unreadable(f"the JSON is damaged or cut off ({error.msg.lower()}).", error.lineno) from error
    except RecursionError as error:
        raise Unreadable("the JSON is nested too deeply.") from error
