"""What a lesson is made of.

In a text, an empty line ends a paragraph, `**` marks a term, backticks mark code, and `{run}` is
the key of that command. `tests/debugger/tour/` checks each figure against the machine.
"""

from collections.abc import Callable
from dataclasses import dataclass

from dotclock import Position
from dotclock.inspection import DOTS_PER_LINE
from dotclock.wording import counted
from dotclock_debugger.tour.parts import Part
from dotclock_debugger.tour.scenes import SUNSET, Scene
from dotclock_debugger.views.view import Context


@dataclass(frozen=True)
class Task:
    text: str
    is_done: Callable[[Context], bool]
    do: Callable[[Context], object]
    hint: Callable[[Context], str] | None = None


@dataclass(frozen=True)
class Repair:
    """The task of editing the night's handler. The tour builds it, and the machine judges it."""

    text: str
    solution: str
    fault: Callable[[Context], str]  # empty if there is none left


@dataclass(frozen=True)
class Step:
    title: str
    text: str
    views: str  # "a b / c / d": those beside the Screen, and then each row below it
    at: tuple[int, int]  # the line and dot that the cursor starts on
    lights: tuple[Part, ...] = ()
    task: Task | Repair | None = None
    result: str = ""  # told once the task is done
    then_lights: tuple[Part, ...] = ()  # from then on, if they are others
    code: str = ""  # Python, for the reader's own emulator
    scene: Scene = SUNSET
    dots: range = range(DOTS_PER_LINE)  # that the line timeline shows


@dataclass(frozen=True)
class Lesson:
    id: str  # as the settings name it
    title: str
    steps: tuple[Step, ...]


def cursor(context: Context) -> Position:
    assert context.controller.sample is not None
    return context.controller.sample.moment.position


def reach(line: int, dot: int, text: str) -> Task:
    """If the text names a key, the hint counts the way that is left."""

    def hint(context: Context) -> str:
        at = cursor(context)
        if at.line != line:
            return _distance(line - at.line, "line")
        return _distance(dot - at.dot, "dot")

    return Task(
        text,
        lambda context: cursor(context)[1:] == (line, dot),
        lambda context: context.controller.go_to(line, dot),
        hint if "{" in text else None,
    )


def reach_lines(lines: range, text: str) -> Task:
    """Any dot of any of them will do."""

    def hint(context: Context) -> str:
        line = cursor(context).line
        return _distance(min(max(line, lines[0]), lines[-1]) - line, "line")

    return Task(
        text,
        lambda context: cursor(context).line in lines,
        lambda context: context.controller.go_to(lines[0], cursor(context).dot),
        hint if "{" in text else None,
    )


def _distance(count: int, unit: str) -> str:
    if count >= 0:
        return f"The cursor has {counted(count, unit)} to go."
    return f"The cursor is {counted(-count, unit)} past it. {{{unit}-back}} steps back."
