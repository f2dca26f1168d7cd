"""The Debug and History menus."""

from functools import partial
from typing import TYPE_CHECKING, cast

from dotclock import GameBoy, Stop
from dotclock.inspection import time_text
from dotclock_debugger.commands.actions import Actions
from dotclock_debugger.commands.command import Command, HeldKey, Window
from dotclock_debugger.widgets.text import menu_text

if TYPE_CHECKING:  # a view is loaded when it is first seen
    from dotclock_debugger.views.program.breakpoints import BreakpointsView
    from dotclock_debugger.views.program.code import CodeView
    from dotclock_debugger.views.program.cpu import CpuView


def _line_setting(window: Window) -> tuple[str, bool]:
    """Its key and its default. A line of assembly is an instruction, but for macros."""
    sample = window.controller.sample
    is_c = sample is not None and "_main" in sample.moment.symbols
    return f"steps/by-line-in-{'c' if is_c else 'assembly'}", is_c


def _steps_by_line(window: Window) -> bool:
    return window.settings.get(*_line_setting(window))


def _step(how: str, window: Window) -> None:
    controller, wants_lines = window.controller, _steps_by_line(window)
    progress = controller.jobs.check_cancelled

    def step(gb: GameBoy) -> Stop:
        count, jobs = -1 if how.startswith("back") else 1, controller.jobs
        by_line = how.startswith("back-") or (wants_lines and jobs.session.sources.spans)
        lines = count if by_line else None
        if how.endswith("over"):
            return gb.step_over(source_lines=lines, progress=progress)
        if how.endswith("out"):
            return gb.step_out(source_lines=lines, progress=progress)
        instructions = None if by_line else count
        return gb.step(instructions=instructions, source_lines=lines, progress=progress)

    controller.playback.halt()
    controller.do(step, controller.stopped.emit, failed=lambda it: window.notices.say(str(it)))
    window.docks.show("code")


def _code(window: Window) -> "CodeView":
    return cast("CodeView", window.docks.show("code"))


def _run_back(window: Window) -> None:
    controller = window.controller
    assert controller.sample is not None
    if any(it.enabled and not it.log for it in controller.sample.breakpoints):
        controller.move(lambda gb: gb.run_back(progress=controller.jobs.check_cancelled))
    else:
        window.notices.say("There is no breakpoint to run back to.")


def _show_last_instructions(window: Window) -> None:
    window.controller.playback.pause()
    cast("CpuView", window.docks.show("cpu")).show_last_instructions()


def _list_bookmarks(window: Window, actions: Actions) -> None:
    menu, sample = actions.menus["History/Bookmarks"], window.controller.sample
    menu.clear()
    menu.addActions([actions[f"bookmark-{way}"] for way in ("previous", "next")])
    menu.addSeparator()
    for mark in sample.bookmarks if sample else ():
        text = menu_text(f"{time_text(mark.clock)}   {mark.name}")
        menu.addAction(text, partial(window.controller.seek, mark.clock))
    for branch in sample.branches if sample else ():
        if branch.bookmarks:
            menu.addSection(menu_text(f"On the branch \u201c{branch.name}\u201d"))
        for mark in branch.bookmarks:
            text = menu_text(f"{time_text(mark.clock)}   {mark.name}")
            menu.addAction(text, partial(window.game.history.switch_to, branch, None, mark))


def connect_menus(window: Window, actions: Actions) -> None:
    actions.menus["History/Bookmarks"].aboutToShow.connect(
        partial(_list_bookmarks, window, actions)
    )
    branches = actions.menus["History/Branches"]
    branches.aboutToShow.connect(partial(window.game.history.list_branches, branches))


def _has_other_future(window: Window) -> bool:
    return window.controller.sample is not None and window.controller.sample.parted_at is not None


_STEPS = (
    ("into", "F11", "Go to the next instruction or line, into any call or interrupt."),
    ("over", "F10", "Go to the next instruction or line, past any call or interrupt."),
    ("out", "Shift+F11", "Run until this routine or handler has returned."),
    ("back", "Shift+F10", "Go back to the previous instruction or line."),
    ("back-over", "Ctrl+Shift+F10", "Go back a line of source, past any call or interrupt."),
    ("back-out", "Ctrl+Shift+F11", "Go back to the line of source that called this routine."),
)

COMMANDS = (
    *(
        Command(
            f"step-{how}",
            "Debug",
            f"Step {how.replace('-', ' ').title()}",
            partial(_step, how),
            key,
            tip,
            icon="" if "-" in how else f"step-{how}",
            repeats=True,
        )
        for how, key, tip in _STEPS
    ),
    Command(
        "step-by-line",
        "Debug:lines",
        "Step by Source Line",
        lambda window: window.settings.set(_line_setting(window)[0], not _steps_by_line(window)),
        tip="Steps go by lines where there is source. This is remembered for C and for assembly.",
        checked=_steps_by_line,
    ),
    Command(
        "run-to-line",
        "Debug:lines",
        "Run to the Chosen Line",
        lambda window: _code(window).run_to_choice(),
        "Ctrl+F11",
        "Run to the line or the instruction that is chosen in the Code view.",
    ),
    Command(
        "find-in-source",
        "Debug:lines",
        "Find in the Source…",
        lambda window: _code(window).find_text(),
        "Ctrl+F",
        "List the lines that hold some text, in every file.",
        "search",
    ),
    Command(
        "symbols",
        "Debug:lines",
        "Go to a Symbol…",
        lambda window: _code(window).find_symbol(),
        "Ctrl+T",
        "List the program's labels, functions and variables.",
    ),
    Command(
        "run-back",
        "Debug",
        "Run Back to a Breakpoint",
        _run_back,
        "Shift+F5",
        "Go to the last dot on which a breakpoint was met.",
        "run-back",
    ),
    Command(
        "last-instructions",
        "Debug",
        "Last Instructions",
        _show_last_instructions,
        tip="List the instructions that led to this dot, in the CPU view.",
    ),
    Command(
        "toggle-breakpoint",
        "Debug:breakpoints",
        "Toggle Breakpoint",
        lambda window: _code(window).toggle_breakpoint(),
        "F9",
        "On the line or instruction that is chosen in the Code view, or else at PC.",
        "breakpoint",
    ),
    Command(
        "new-breakpoint",
        "Debug:breakpoints",
        "New Breakpoint…",
        lambda window: cast("BreakpointsView", window.docks.show("breakpoints")).edit(),
        "Shift+F9",
        "On an access, the beam, an interrupt, a fetch, a long mode 3 and more.",
        "add",
    ),
    Command(
        "break-on-ld-b-b",
        "Debug:breakpoints",
        "Break on ld b,b",
        lambda window: window.game.breakpoints.toggle_ld_b_b(),
        tip="Stop wherever the program's source asks for it.",
        checked=lambda window: bool(window.game.breakpoints.on_ld_b_b()),
    ),
    Command(
        "undo",
        "History:edits",
        "Undo the Last Edit",
        lambda window: window.game.edits.undo(),
        "Ctrl+Z",
        "Take back a kept what-if, or an edit of the ROM, memory or a register.",
        "undo",
        enabled=lambda window: bool(window.game.edits.undoable),
    ),
    Command(
        "present",
        "History",
        "Go to the Present",
        lambda window: window.game.history.go_to_present(),
        "Ctrl+End",
        "Move the cursor to the end of the history.",
        "frame-forward",
    ),
    Command(
        "other-future",
        "History",
        "Switch to the Other Future",
        lambda window: window.game.history.switch_future(),
        tip="Bring back what a button or an edit in the past replaced.",
        icon="undo",
        enabled=_has_other_future,
    ),
    Command(
        "bookmark",
        "History:bookmarks",
        "Add a Bookmark",
        lambda window: window.game.history.add_bookmark(),
        "Ctrl+B",
        "Mark this dot. It stays within reach however old it gets.",
        "bookmark",
    ),
    Command(
        "bookmark-previous",
        "History/Bookmarks",
        "Previous Bookmark",
        lambda window: window.game.history.go_to_bookmark(-1),
        "Ctrl+,",
    ),
    Command(
        "bookmark-next",
        "History/Bookmarks",
        "Next Bookmark",
        lambda window: window.game.history.go_to_bookmark(1),
        "Ctrl+.",
    ),
)

HELD_KEYS = (HeldKey("rewind", "Rewind", "R", lambda w, down: w.game.history.rewind(down)),)
