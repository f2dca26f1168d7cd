"""Running, stepping and speed."""

from PySide6.QtWidgets import QSpinBox

from dotclock import Position
from dotclock_debugger.commands.beam_dialog import BeamDialog
from dotclock_debugger.commands.command import Command, HeldKey, Window, always
from dotclock_debugger.engine.playback import UNLIMITED

SPEEDS = {
    0.1: "10 %",
    0.25: "25 %",
    0.5: "50 %",
    1.0: "100 %",
    2.0: "200 %",
    4.0: "400 %",
    UNLIMITED: "Unlimited",
}


def _toggle(window: Window) -> None:
    controller = window.controller
    if controller.playback.running or controller.jobs.searching:
        controller.playback.pause()
    else:
        controller.playback.run()


def _step(unit: str, name: str, count: int, key: str, tip: str) -> Command:
    way = "forward" if count > 0 else "back"
    return Command(
        f"{unit}-{way}",
        f"Run:{way}",
        f"{'Next' if count > 0 else 'Previous'} {name}",
        lambda window: window.controller.step(**{f"{unit}s": count}),
        key if count > 0 else f"Shift+{key}",
        tip.format(way="forwards" if count > 0 else "backwards"),
        icon=f"{unit}-{way}",
        repeats=True,
    )


def _go_to(window: Window) -> None:
    assert window.controller.sample is not None
    at = window.controller.sample.moment.position
    controller, note = window.controller, "Moves the cursor there, forwards or backwards."
    frame = QSpinBox(maximum=2**31 - 1, value=at.frame)

    def go(line: int, dot: int) -> None:
        there = Position(frame.value(), line, dot)
        if there.frame == at.frame:
            controller.go_to(line, dot)
        else:
            controller.move(lambda gb: gb.seek(there, progress=controller.jobs.check_cancelled))

    BeamDialog(window.dialogs.parent, "Go To", note, (at.line, at.dot), go, frame).open()


def _choose_sample_point(window: Window) -> None:
    note = "While the game runs, the views show this point of each frame. Pausing stops there."
    point = window.controller.playback.sample_point
    BeamDialog(
        window.dialogs.parent, "Sample Point", note, point, window.preferences.set_sample_point
    ).open()


def _sample_here(window: Window) -> None:
    assert window.controller.sample is not None
    at = window.controller.sample.moment.position
    window.preferences.set_sample_point(at.line, at.dot)


def _speed(speed: float) -> Command:
    return Command(
        f"speed-{speed}",
        "Run/Speed",
        SPEEDS[speed],
        lambda window: window.preferences.set_speed(speed),
        "Ctrl+0" if speed == 1 else "",
        enabled=always,
        checked=lambda window: window.preferences.speed == speed,
    )


def _change_speed(window: Window, by: int) -> None:
    speeds = list(SPEEDS)
    window.preferences.set_speed(
        speeds[min(max(speeds.index(window.preferences.speed) + by, 0), len(speeds) - 1)]
    )


def _tilt(way: str, key: str) -> HeldKey:
    button = _button(f"tilt_{way}", key)

    def hold(window: Window, held: bool) -> None:
        """On any other cartridge, a stray key must not start a new future."""
        sample = window.controller.sample
        if not held or (sample and sample.rom.mapper == "mbc7"):
            button.hold(window, held)

    return HeldKey(f"tilt-{way}", f"Tilt {way.title()} (MBC7)", key, hold)


def _fast_forward(window: Window, down: bool) -> None:
    window.controller.playback.speed = UNLIMITED if down else window.preferences.speed


def _button(name: str, key: str) -> HeldKey:
    return HeldKey(
        f"button-{name}",
        f"Game Boy button: {name.title()}",
        key,
        lambda window, down: window.controller.playback.hold(name, down),
    )


_UNITS = (
    ("dot", "Dot", "F6", "One dot {way}: the PPU's smallest step, 1/4,194,304 of a second."),
    ("line", "Line", "F7", "456 dots {way}: the same dot of the neighbouring line."),
    ("frame", "Frame", "F8", "70,224 dots {way}: the same dot of the neighbouring frame."),
    ("mode", "Mode", "F4", "Go {way} to where the PPU's mode changes."),
)

COMMANDS = (
    Command("run", "Run", "Run or Pause", _toggle, "F5", "Play the game, or stop it.", "run"),
    Command(
        "reset",
        "Run",
        "Reset",
        lambda window: window.game.reset(),
        "Ctrl+R",
        "Switch the Game Boy off and on again.",
        "reset",
    ),
    *(_step(unit, name, count, key, tip) for count in (1, -1) for unit, name, key, tip in _UNITS),
    Command(
        "go-to",
        "Run:go",
        "Go to Line and Dot…",
        _go_to,
        "Ctrl+G",
        "Move the cursor to a line and dot of this frame.",
        "target",
    ),
    Command(
        "sample-point",
        "Run:sample",
        "Choose the Sample Point…",
        _choose_sample_point,
        tip="Set the line and dot that the views show while the game runs.",
    ),
    Command(
        "sample-here",
        "Run:sample",
        "Sample at the Cursor",
        _sample_here,
        "Ctrl+Shift+G",
        "While the game runs, show the line and dot where the cursor is now.",
    ),
    *map(_speed, SPEEDS),
    Command("faster", "Run/Speed:change", "Faster", lambda w: _change_speed(w, 1), "Ctrl+="),
    Command("slower", "Run/Speed:change", "Slower", lambda w: _change_speed(w, -1), "Ctrl+-"),
)

HELD_KEYS = (
    _button("up", "Up"),
    _button("down", "Down"),
    _button("left", "Left"),
    _button("right", "Right"),
    _button("a", "X"),
    _button("b", "Z"),
    _button("start", "Return"),
    _button("select", "Backspace"),
    *(_tilt(way, key) for way, key in zip(("up", "down", "left", "right"), "IKJL", strict=True)),
    HeldKey("fast-forward", "Fast-forward", "F", _fast_forward),
)
