"""The model of Game Boy, and its sound."""

from dotclock_debugger.commands.command import Command, always

MODELS = {
    None: ("From the Header", "A Game Boy Color if the cartridge asks for one, else a Game Boy."),
    "dmg": ("Game Boy (DMG)", "The original, with four shades."),
    "cgb-c": ("Game Boy Color (CGB-C)", "An early revision, which reads SCY at each fetch step."),
    "cgb-d": ("Game Boy Color (CGB-D)", "A later revision, which latches SCY for a whole fetch."),
}


def _model(model: str | None) -> Command:
    text, tip = MODELS[model]
    return Command(
        f"model-{model or 'header'}",
        "Machine/Model",
        text,
        lambda window: window.game.set_model(model),
        tip=f"{tip} The game starts again.",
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


COMMANDS = (
    *map(_model, MODELS),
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
