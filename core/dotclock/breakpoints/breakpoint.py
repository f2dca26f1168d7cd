"""A breakpoint as scripts and the window see it."""

from typing import Any

from dotclock.breakpoints.triggers import Trigger
from dotclock.formats.sources import SourceLine


class Breakpoint:
    """Made by `GameBoy.add_breakpoint`. `enabled`, `log` and `hits` can be set."""

    def __init__(self, trigger: Trigger, log: bool, enabled: bool) -> None:
        self._trigger = trigger
        self.log = log  # add to `GameBoy.messages` instead of stopping
        self.enabled = enabled
        self.hits = 0  # the times that it was met, in either direction, skipped or not

    @property
    def trigger(self) -> dict[str, Any]:
        return dict(self._trigger.given)

    @property
    def condition(self) -> str | None:
        return self._trigger.condition

    @property
    def error(self) -> str | None:
        """Why it is idle: a new build lost its label or its statement, or moved it astray."""
        is_met = self.hits and self._trigger.watches
        return None if is_met else self._trigger.error

    @property
    def source(self) -> SourceLine | None:
        """The line that it was set on, where that is now. None if it is lost."""
        return self._trigger.line

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments of `add_breakpoint` that make it again, as plain numbers and text."""
        it = self._trigger
        options = {"bank": it.bank, "condition": it.condition, "skip": it.skip or None}
        given = {name: value for name, value in options.items() if value is not None}
        return {**it.given, **given, "log": self.log, "enabled": self.enabled}

    def covers(self, bank: int, address: int) -> bool:
        """Whether it is on the execution of this instruction."""
        watches = self._trigger.watches if self.source or "execute" in self.trigger else ()
        return any(
            watch.addresses[0] <= address <= watch.addresses[1] and watch.bank in (None, bank)
            for watch in watches
            if not self.source or address < 0x8000  # where a copy in RAM lies is not known here
        )

    def __str__(self) -> str:
        return str(self._trigger)

    def __repr__(self) -> str:
        return f"<Breakpoint: {self}>"
