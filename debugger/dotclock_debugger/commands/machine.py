"""The Machine menu: the model, its boot ROM, its sound and its gamepad."""

from PySide6.QtWidgets import QMessageBox

from dotclock_debugger.commands.command import Command, Window, always
from dotclock_debugger.views.language import MODEL_NAMES
from dotclock_debugger.widgets.text import show_message


def _model(model: str | None) -> Command:
    text, tip = MODEL_NAMES[model]
    return Command(
        f"model-{model or 'header'}",
        "Machine/Model",
        text,
        lambda window: window.restarts.set_model(model),
        tip=f"{tip} The game starts again, and its run is kept as a branch.",
        checked=lambda window: window.game.model == model,
    )


def _volume(percent: int) -> Command:
    return Command(
        f"volume-{percent}",
        "Machine/Volume",
        f"{percent} %",
        lambda window: window.preferences.set_volume(percent),
        enabled=always,
        checked=lambda window: window.preferences.volume == percent,
    )


def _gamepad(window: Window) -> None:
    text = window.describe_gamepads()
    show_message(window.dialogs.parent, text, kind=QMessageBox.Icon.Information)


COMMANDS = (
    *map(_model, MODEL_NAMES),
    Command(
        "no-boot-rom",
        "Machine/Boot ROM",
        "None",
        lambda window: window.restarts.set_boot_rom(None),
        tip="Start in the state that the boot ROM leaves. The game starts again.",
        checked=lambda window: not window.game.boot_roms[window.game.family],
    ),
    Command(
        "boot-rom",
        "Machine/Boot ROM",
        "From a File…",
        lambda w: w.dialogs.choose_file(
            "Boot ROM", ["Boot ROM (*.bin *.rom)"], w.restarts.set_boot_rom
        ),
        tip="One is remembered for the Game Boy and one for the Color. The game starts again.",
        checked=lambda window: bool(window.game.boot_roms[window.game.family]),
    ),
    Command(
        "ram-noise",
        "Machine:power",
        "Start with Noise in Memory",
        lambda window: window.restarts.set_noise(window.game.source.ram_seed is None),
        tip="Hardware does, so a game that relies on memory being clear then shows its bug.",
        checked=lambda window: window.game.source.ram_seed is not None,
    ),
    Command(
        "mapper",
        "Machine:power",
        "Mapper…",
        lambda window: window.restarts.ask_for_mapper(),
        tip="Choose the mapper for a ROM whose header is wrong. The game starts again.",
        enabled=lambda window: window.game.path is not None,
    ),
    Command(
        "gamepad",
        "Machine:power",
        "Gamepad…",
        _gamepad,
        tip="See which gamepads are found, and what their buttons do.",
        enabled=always,
    ),
    Command(
        "mute",
        "Machine:sound",
        "Mute",
        lambda window: window.preferences.set_muted(not window.preferences.muted),
        "Ctrl+M",
        "Sound plays only while the game runs forwards at normal speed.",
        "mute",
        enabled=always,
        checked=lambda window: window.preferences.muted,
    ),
    *map(_volume, (100, 80, 60, 40, 20)),
)
