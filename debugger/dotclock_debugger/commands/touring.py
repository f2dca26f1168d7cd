"""Starting the guided tour, and moving through it."""

from collections.abc import Callable

from dotclock_debugger.commands.command import Command, Guide, Window, has_game


def _can_start(window: Window) -> bool:
    """With no game too, once the first has failed to open."""
    return has_game(window) or not window.controller.jobs.busy


def _move(name: str, text: str, run: Callable[[Guide], object], key: str, tip: str) -> Command:
    return Command(
        f"tour-{name}",
        "Help/In the Tour",
        text,
        lambda window: run(window.tour),
        key,
        tip,
        enabled=lambda window: window.tour.can(name),
    )


COMMANDS = (
    Command(
        "tour",
        "Help:tour",
        "Guided Tour",
        lambda window: window.tour.start(),
        tip="Ten short lessons on the PPU. Your game and layout come back afterwards.",
        enabled=_can_start,
    ),
    _move("next", "Next Step", lambda it: it.next(), "Alt+N", "Go on, done or not."),
    _move("back", "Previous Step", lambda it: it.back(), "Alt+P", "Go back a step."),
    _move("do", "Do It for Me", lambda it: it.do(), "Alt+I", "Let the tour do this task."),
    _move("again", "Start the Step Again", lambda it: it.again(), "Alt+A", "Undo any detour."),
    _move("leave", "Leave the Tour", lambda it: it.leave(), "Alt+Q", "Your game comes back."),
)
