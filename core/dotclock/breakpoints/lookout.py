"""All that looks on while the cursor moves: the breakpoints, and the log that they add to."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from dotclock.breakpoints.breakpoint import Breakpoint
from dotclock.breakpoints.log import Log
from dotclock.breakpoints.program_messages import LD_D_D
from dotclock.breakpoints.triggers import Trigger
from dotclock.breakpoints.watches import Watch, WatchSet
from dotclock.formats.symbols import Symbols
from dotclock.hardware.machine import Console
from dotclock.inspection import Event, Kind

Triggers = dict[Breakpoint, Trigger]


def make_breakpoint(settings: Mapping[str, Any], symbols: Symbols) -> tuple[Breakpoint, Trigger]:
    trigger = Trigger(settings, symbols)
    log, enabled = settings.get("log", False), settings.get("enabled", True)
    return Breakpoint(trigger, bool(log), bool(enabled)), trigger


class Lookout:
    def __init__(self, has_messages: bool) -> None:
        self.has_messages = has_messages
        self.breakpoints: Triggers = {}
        self.watched: list[str] = []  # the expressions of the Watch view
        self.log = Log()
        self.met_entry = False  # the cursor is at clock 0, and a run has stopped there
        self.last_watches = WatchSet()
        self._last_asked: object = None

    def follow(self, symbols: Symbols) -> None:
        for trigger in self.breakpoints.values():
            trigger.follow(symbols)

    def forget_after(self, clock: int) -> None:
        """What came after this dot is not going to happen."""
        self.log.forget_after(clock)
        self.met_entry &= clock >= 0
        for trigger in self.breakpoints.values():
            trigger.skipped = {skipped for skipped in trigger.skipped if skipped <= clock}

    def watches(
        self, goals: Sequence[Watch], stopping: bool, reading: tuple[Console, Symbols] | None
    ) -> WatchSet:
        """A move forwards gives what to read messages from, and logs even if nothing stops it."""
        chosen = [b for b in self.breakpoints if b.enabled and (stopping or (b.log and reading))]
        reading = reading if self.has_messages else None
        triggers = [(b, b.log, self.breakpoints[b].watches) for b in chosen]
        asked = tuple(goals), triggers, reading and tuple(map(id, reading))
        if asked != self._last_asked or any(goal.countdown for goal in goals):
            watches = list(goals)
            for breakpoint, logs, own in triggers:
                react = partial(self._meet, breakpoint, self.breakpoints[breakpoint])
                watches += [replace(watch, react=react, stops=not logs) for watch in own]
            if reading:
                note = partial(self._note_message, *reading)
                watches.append(Watch(Kind.EXECUTE, values=(LD_D_D, LD_D_D), react=note))
            self._last_asked, self.last_watches = asked, WatchSet(watches)
        return self.last_watches

    def _meet(self, breakpoint: Breakpoint, trigger: Trigger, event: Event) -> Breakpoint | None:
        breakpoint.hits += 1
        if event.clock in trigger.skipped or len(trigger.skipped) < trigger.skip:
            trigger.skipped.add(event.clock)
        elif breakpoint.log:
            self.log.add(event, breakpoint)
        else:
            return breakpoint
        return None

    def _note_message(self, console: Console, symbols: Symbols, event: Event) -> None:
        self.log.read(console, symbols, event)
