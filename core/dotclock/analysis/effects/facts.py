"""What the analysis finds, as plain records. `words/` turns them into sentences."""

from enum import IntEnum, StrEnum, auto
from typing import NamedTuple

from dotclock.inspection import name_place


class Form(IntEnum):
    """What an effect is. Of the parts of one effect, the first in this order names it."""

    PARALLAX = auto()
    BANDS = auto()
    SPLIT = auto()
    PALETTE_SPLIT = auto()
    WINDOW_SHAPE = auto()
    WINDOW_SWITCH = auto()
    WAVE = auto()
    STRETCH = auto()
    SQUASH = auto()
    MIRROR = auto()
    ROW_CHOICE = auto()
    SLANT = auto()
    INTERLEAVED_LINES = auto()
    INTERLEAVED_MAPS = auto()
    SCROLL_BY_LINE = auto()
    LCDC_BY_LINE = auto()
    HIGH_COLOR = auto()
    GRADIENT = auto()
    SHADE_BANDS = auto()
    COLOR_BANDS = auto()
    MID_LINE = auto()
    OBJECTS_TWICE = auto()
    OBJECTS_AGAIN = auto()
    OBJECTS_CHANGED = auto()
    TILE_STREAM = auto()
    MAP_STREAM = auto()
    FADE = auto()
    PALETTE_CYCLE = auto()
    TILE_ANIMATION = auto()
    FLICKER = auto()
    OBJECT_FLICKER = auto()
    DOUBLE_BUFFER = auto()
    UPDATE = auto()


SPLITS = (Form.PARALLAX, Form.BANDS, Form.SPLIT, Form.PALETTE_SPLIT)
WINDOWS = (Form.WINDOW_SHAPE, Form.WINDOW_SWITCH)
OVER_TIME = tuple(form for form in Form if Form.FADE <= form <= Form.DOUBLE_BUFFER)


class Way(StrEnum):
    STANDS = "stands"
    SCROLLS = "scrolls"
    SWINGS = "swings"
    UNEVEN = "uneven"


class Motion(NamedTuple):
    way: Way
    speed: float | None = None  # of scrolling: what the register gains in a frame
    size: int | None = None  # of a swing, in pixels from end to end
    period: int | None = None  # of a swing, in frames. Without it, the swing may be larger
    exact: bool = False  # the speed or the period holds in all the frames


class Band(NamedTuple):
    first: int
    last: int
    value: int
    motion: Motion | None  # None if it could not be followed


class Bands(NamedTuple):
    register: str
    bands: tuple[Band, ...]
    shares: tuple[float, ...] = ()  # in parallax: how far each moves, against the fastest


class Wave(NamedTuple):
    register: str
    size: int  # in pixels, from end to end
    period: float | None  # in lines
    exact: bool  # the values repeat with that very period
    speed: float | None  # in lines a frame, up the screen
    rigid: bool  # it keeps its shape. Otherwise `size` and `period` are this frame's


class Slant(NamedTuple):
    by: int  # what SCX gains from the top to the bottom


class Interleaving(NamedTuple):
    apart: int  # the most pixels between an odd line and the next


class Scatter(NamedTuple):
    places: int  # different values of SCX


class RowRamp(NamedTuple):
    """Lines that show the map's rows in order."""

    top: int
    bottom: int
    upside_down: bool
    scale: float | None  # lines for each row, if they are evenly spaced
    changes: bool  # from frame to frame


class RowChoice(NamedTuple):
    rows: tuple[int, ...]


class WithinLine(NamedTuple):
    register: str
    most: int  # changes among one line's pixels
    bits: int  # that change
    cgb_mode: bool
    alone: bool  # the tiles there are all of one colour


class Steps(NamedTuple):
    """A register's value from line 0, and from each line on which it changes."""

    register: str
    steps: tuple[tuple[int, int], ...]
    bits: int  # that change, in this frame or those near it
    cgb_mode: bool


class WindowPart(NamedTuple):
    first: int
    last: int
    least_x: int  # of its left edge
    most_x: int


class WindowParts(NamedTuple):
    """Where the window was really drawn."""

    parts: tuple[WindowPart, ...]


class Colors(NamedTuple):
    colors: tuple[int, ...]  # four for each palette, the background's first
    lines: tuple[int, ...]  # on which they change
    shown: int  # different colours in the frame


class Reuse(NamedTuple):
    again: int  # objects that are drawn in more than one place
    objects: int
    places: int


class Contents(NamedTuple):
    """What some writes change."""

    registers: tuple[str, ...] = ()
    tiles: int = 0
    map_cells: int = 0
    colors: int = 0
    objects: int = 0


class Rewrite(NamedTuple):
    contents: Contents
    most: int  # changes of one byte while the frame is drawn


class Update(NamedTuple):
    contents: Contents
    first: int  # the lines on which it is written
    last: int


class Fade(NamedTuple):
    contents: Contents
    first: int  # frames
    last: int
    steps: int
    lighter: bool | None  # None if it goes both ways
    runs: int  # of steps in one direction


class Cycle(NamedTuple):
    """Something that changes again and again."""

    contents: Contents
    first: int  # frames
    last: int
    every: tuple[int, int]  # the fewest and the most frames between two changes
    phases: int | None  # that it goes round, if it was seen to come round
    bits: int = 0  # of LCDC


class Buffers(NamedTuple):
    flips: Cycle
    drawn: Contents  # in the half that is not on show


class Blinking(NamedTuple):
    objects: int  # the most that miss one frame
    first: int  # frames
    last: int
    crowded: bool  # they are in OAM, and lose their place on a full line


Fact = (
    Bands | Wave | Slant | Interleaving | Scatter | RowRamp | RowChoice | WithinLine | Steps
    | WindowParts | Colors | Reuse | Rewrite | Update | Fade | Cycle | Buffers | Blinking
)  # fmt: skip


class Reading(NamedTuple):
    form: Form
    facts: tuple[Fact, ...]


# How it is made


class Instruction(NamedTuple):
    bank: int
    pc: int
    label: str | None

    def __str__(self) -> str:
        return self.label or name_place(self.bank, self.pc)


class Table(NamedTuple):
    bank: int
    address: int
    length: int
    offset: int | None  # in the ROM's file
    label: str | None
    whole: bool  # else the reads were still moving on through it, and it may be longer


class Wait(IntEnum):
    """How the code finds its moment. The most telling come first."""

    HANDLER = 0
    HALT = 1
    POLLING = 2
    LATE_IN_HANDLER = 3
    AFTER_HANDLER = 4
    NONE = 5
    COUNTING = 6
    COUNTING_IN_HANDLER = 7
    HBLANK_DMA = 8


class Timing(NamedTuple):
    trigger: str
    wait: Wait
    polled: str | None  # the register that it waits on
    cost: float
    mixed: bool = False  # some of the writes find their moment in another way


class Landing(NamedTuple):
    """Writes that come among their line's pixels."""

    lines: int
    first_x: int
    last_x: int


class Loss(NamedTuple):
    writes: int
    hazard: str  # its kind
    clock: int  # of the first


class Making(NamedTuple):
    frame: int  # whose writes these are
    targets: tuple[str, ...]
    writers: tuple[Instruction, ...]
    first_clock: int
    lines: tuple[int, ...]  # on which it writes
    step: int | None  # lines from one write to the next, if that is regular
    in_hblank: bool
    timing: Timing
    shares_cost: bool
    table: Table | None
    slack: int | None
    landing: Landing | None
    loss: Loss | None


class Curve(NamedTuple):
    """The value that shows an effect best, for a plot."""

    name: str
    along: str  # "line" or "frame"
    first: int
    values: tuple[float, ...]
