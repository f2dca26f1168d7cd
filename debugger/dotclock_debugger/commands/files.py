"""The File menu."""

from functools import partial

from dotclock.formats.rom import ARCHIVE_SUFFIXES, ROM_SUFFIXES
from dotclock_debugger.commands.actions import Actions
from dotclock_debugger.commands.command import Command, Window, always
from dotclock_debugger.widgets.text import menu_text
from dotclock_debugger.workflow.states import SLOTS


def _open(window: Window) -> None:
    suffixes = (*ROM_SUFFIXES, *ARCHIVE_SUFFIXES, ".dcstate", ".dcsession")
    patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in suffixes)
    window.dialogs.choose_file(
        "Open", [f"ROMs, states and sessions ({patterns})"], window.game.open
    )


def _has_file(window: Window) -> bool:
    return window.game.path is not None


def _has_battery(window: Window) -> bool:
    return window.game.saves.autosave is not None


def _save_battery_as(window: Window) -> None:
    assert window.game.saves.autosave is not None
    window.game.saves.save_as(window.game.saves.autosave)


def _switch(key: str, default: bool, text: str, tip: str) -> Command:
    def checked(window: Window) -> bool:
        return window.settings.get(key, default)

    def flip(window: Window) -> None:
        window.settings.set(key, not checked(window))

    id = key.replace("/", "-")
    return Command(id, "File:build", text, flip, tip=tip, enabled=always, checked=checked)


def _slot(slot: int) -> Command:
    return Command(
        f"slot-{slot}",
        "File/Slot",
        f"Slot {slot}",
        lambda window: window.game.states.choose_slot(slot),
        f"Ctrl+{slot}",
        "Choose the slot to save to and load from.",
        checked=lambda window: window.game.states.slot == slot,
    )


def _date_slots(window: Window, actions: Actions) -> None:
    for slot in SLOTS:
        actions[f"slot-{slot}"].setText(window.game.states.describe_slot(slot))


def _list_recent(window: Window, actions: Actions) -> None:
    menu = actions.menus["File/Open Recent"]
    menu.clear()
    for path, member in window.game.recent.entries():
        text = f"{member}  in  {path}" if member else f"{path.name}  in  {path.parent}"
        menu.addAction(menu_text(text), partial(window.game.open, path, member))
    menu.addSeparator()
    menu.addAction(actions["clear-recent"])


def connect_menus(window: Window, actions: Actions) -> None:
    """Some menus list what there is as they open."""
    menus = actions.menus
    menus["File/Open Recent"].aboutToShow.connect(partial(_list_recent, window, actions))
    menus["File/Slot"].aboutToShow.connect(partial(_date_slots, window, actions))


COMMANDS = (
    Command(
        "open",
        "File:open",
        "Open…",
        _open,
        "Ctrl+O",
        "Open a ROM, a state or a session. Dropping the file on the window does the same.",
        "open",
        enabled=always,
    ),
    Command(
        "open-demo",
        "File:open",
        "Open the Demo Cartridge",
        lambda window: window.game.open(None),
        tip="A small program of raster effects, made to be stepped through.",
        enabled=always,
    ),
    Command(
        "clear-recent",
        "File/Open Recent",
        "Clear the List",
        lambda window: window.game.recent.clear(),
        enabled=lambda window: bool(window.game.recent.entries()),
    ),
    Command(
        "reload",
        "File:build",
        "Reload",
        lambda window: window.rebuilds.reload(),
        "Ctrl+Shift+R",
        "Read the ROM and its symbols again. Breakpoints follow their labels.",
        enabled=_has_file,
    ),
    _switch(
        "reload/watch",
        True,
        "Reload After Each Build",
        "Reload when the ROM or its symbols have changed on disk.",
    ),
    _switch(
        "reload/replay",
        False,
        "Replay to the Same Dot on Reload",
        "Play the recorded buttons on the new build, and stop at this frame, line and dot.",
    ),
    Command(
        "load-symbols",
        "File:build",
        "Load Symbols…",
        lambda w: w.dialogs.choose_file(
            "Load Symbols", ["Symbols (*.sym *.noi *.map)"], w.rebuilds.load_symbols
        ),
        tip="Symbols that lie beside the ROM load by themselves.",
    ),
    Command(
        "apply-patch",
        "File:build",
        "Apply a Patch…",
        lambda w: w.dialogs.choose_file(
            "Apply a Patch", ["Patches (*.ips *.bps *.ups *.zip *.7z)"], w.restarts.add_patch
        ),
        tip="In memory, and again whenever it changes. The ROM's file stays as it is.",
        enabled=_has_file,
    ),
    Command(
        "remove-patch",
        "File:build",
        "Remove the Patches",
        lambda window: window.restarts.add_patch(None),
        enabled=lambda window: bool(window.game.source.patches),
    ),
    Command(
        "find-sources",
        "File:build",
        "Find the Source In…",
        lambda w: w.dialogs.choose_folder("The Source's Folder", w.game.look_for_sources),
        tip="Source that lies near the ROM is found by itself.",
    ),
    Command(
        "set-editor",
        "File:build",
        "Set the Editor…",
        lambda window: window.game.source_code.choose_editor(),
        tip="The command that a click on a file and line runs.",
        enabled=always,
    ),
    Command(
        "save-slot",
        "File:slots",
        "Save to the Slot",
        lambda window: window.game.states.save_slot(),
        "F2",
        "Keep the machine as it is on this dot.",
        "save",
    ),
    Command(
        "load-slot", "File:slots", "Load from the Slot", lambda w: w.game.states.load_slot(), "F3"
    ),
    Command(
        "undo-load",
        "File:slots",
        "Undo the Last Load",
        lambda window: window.game.states.undo_load(),
        "Shift+F3",
        "Go back to the state that the last load replaced.",
        enabled=lambda window: window.game.states.can_undo_load(),
    ),
    *map(_slot, SLOTS),
    Command(
        "save-state",
        "File:states",
        "Save the State…",
        lambda w: w.game.states.ask_to_save(),
        "Ctrl+S",
    ),
    Command(
        "save-session",
        "File:states",
        "Save the Session…",
        lambda window: window.game.states.ask_to_save_session(),
        "Ctrl+Shift+S",
        "The state with its history, bookmarks and breakpoints, to send to someone else.",
    ),
    Command(
        "load-state",
        "File:states",
        "Load a State or Session…",
        lambda window: window.game.states.ask_to_load(window.game.open),
        "Ctrl+L",
        enabled=always,
    ),
    Command(
        "restore-run",
        "File:states",
        "Restore the Interrupted Run",
        lambda window: window.game.recovery.restore(),
        tip="Go on from where a crash or a kill ended this game, with its history and bookmarks.",
        enabled=lambda window: (
            bool(window.game.recovery.left) and window.game.breakpoints.are_stored
        ),
    ),
    Command(
        "import-bess",
        "File/Other Emulators",
        "Import a BESS State…",
        lambda window: window.game.states.ask_to_import(window.game.open),
        tip="A state saved by SameBoy, BGB or Emulicious.",
    ),
    Command(
        "export-bess",
        "File/Other Emulators",
        "Export a BESS State…",
        lambda window: window.game.states.ask_to_export(),
        tip="A state for SameBoy, BGB or Emulicious. It cannot hold a place within a line.",
    ),
    Command(
        "load-save",
        "File/Battery Save",
        "Play with Another Save…",
        lambda w: w.dialogs.choose_file(
            "Load a Save", ["Save (*.sav *.srm)"], w.restarts.load_save
        ),
        tip="Start the game again with that file, and keep its progress there.",
        enabled=_has_battery,
    ),
    Command(
        "save-battery-as",
        "File/Battery Save",
        "Save Elsewhere…",
        _save_battery_as,
        tip="Keep the game's progress in another file until it is closed.",
        enabled=_has_battery,
    ),
    Command("quit", "File:quit", "Quit", lambda window: window.close(), "Ctrl+Q", enabled=always),
)
