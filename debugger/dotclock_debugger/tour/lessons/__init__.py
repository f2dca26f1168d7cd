"""The lessons, in the order that they are taken."""

from dotclock_debugger.tour.lessons import (
    color,
    fetcher,
    fine_scroll,
    locks,
    modes,
    night,
    objects,
    stat,
    wave,
    window,
)

LESSONS = tuple(
    module.LESSON
    for module in (modes, fetcher, fine_scroll, window, objects, stat, locks, wave, color, night)
)
