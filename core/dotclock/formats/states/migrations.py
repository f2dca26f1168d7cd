"""How a state of an older version becomes one of the current version.

A change to the name, shape or meaning of a field of the machine needs a step here. The sample
states under tests/formats/states/samples fail to load until it has one.
"""

from collections.abc import Callable
from typing import Any

Migration = Callable[[dict[str, Any]], None]


def _drop_apu_model(machine: dict[str, Any]) -> None:
    """The APU has traits, which follow from the model."""
    del machine["apu"]["cgb"], machine["apu"]["clean_writes"]


# The first step edits a machine of version 1, in place, into one of version 2; and so on.
MIGRATIONS: list[Migration] = [_drop_apu_model]


def current_version() -> int:
    return len(MIGRATIONS) + 1


def migrate(machine: dict[str, Any], version: int) -> None:
    for step in MIGRATIONS[version - 1 :]:
        step(machine)
