"""Accesses that did wait for the PPU, and lost their turn to an interrupt."""

from dotclock.analysis.hazards.accesses import LOCKS
from dotclock.analysis.hazards.report import Mark
from dotclock.analysis.hazards.scene import Scene
from dotclock.breakpoints import Watch, WatchSet
from dotclock.hardware.io import LY, STAT
from dotclock.inspection import DOTS_PER_LINE, HANDLERS, Kind, is_kind
from dotclock.session import Session

_LOOK_BACK = 12 * DOTS_PER_LINE  # a little more than VBlank
_DISPATCH_CYCLES = 5
_WATCHES = WatchSet(
    [
        *(Watch(Kind.READ, (register, register), stops=False) for register in (STAT, LY)),
        *(Watch(kind, stops=False) for kind in (Kind.INTERRUPT, Kind.EXECUTE)),
    ]
)
_REMEDY = (
    "Put `di` before the wait and `ei` after the access, so that nothing comes between them. If "
    "the {} interrupt cannot wait, end its handler with a wait for the start of mode 0, or make "
    "the access in the VBlank handler."
)


def find_interruption(session: Session, scene: Scene, mark: Mark) -> tuple[str, str] | None:
    """An explanation and a remedy, if the access would have been in time but for the handlers that
    ran since its program last read STAT or LY."""
    events, start = scene.trace.events, max(mark.clock - _LOOK_BACK, session.run.oldest.clock)
    taken = events["clock"][is_kind(events, Kind.INTERRUPT)]
    none_taken = start >= scene.trace.start and not ((taken > start) & (taken < mark.clock)).any()
    if mark.kind not in LOCKS or none_taken:
        return None
    replayer, cycle = session.scratch_replayer(), 2 if scene.start.ppu.double_speed else 4
    replayer.seek(start)
    waited, handler, names, delay = False, None, [], 0
    for rows in replayer.watch(mark.clock, _WATCHES):
        for kind, clock, address, sp in rows[["kind", "clock", "address", "sp"]].tolist():
            if handler and kind == Kind.EXECUTE and sp > handler[0]:
                delay, handler = delay + clock - handler[1], None
            if kind == Kind.INTERRUPT:
                handler = handler or (sp, clock - _DISPATCH_CYCLES * cycle)
                names.append(HANDLERS.get(address, "cancelled"))
            elif kind == Kind.READ and not handler:
                waited, names, delay = True, [], 0
    closes, opens = scene.lock_edges(LOCKS[mark.kind])
    closed, opened = (max(it[it <= mark.clock - delay], default=-1) for it in (closes, opens))
    if not waited or handler or not delay or closed > opened:
        return None
    name = " and ".join(dict.fromkeys(names))
    explanation = (
        f"The program waits for the PPU, but the {name} interrupt comes between the wait and the "
        f"access. It takes {delay:,} dots, and by then the lock has closed."
    )
    return explanation, _REMEDY.format(name)
