"""Results as JSON holds them."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from dotclock.wording.sentence import Sentence


def plain(value: Any) -> Any:
    """Dataclasses and named tuples become dicts, and other tuples lists."""
    if dataclasses.is_dataclass(value):
        names = (field.name for field in dataclasses.fields(value))
        value = {name: getattr(value, name) for name in names if not name.startswith("_")}
    elif isinstance(value, tuple) and hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Sentence):
        return str(value)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, tuple | list) else value
