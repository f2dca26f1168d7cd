"""What is kept of a run, and the cursor that replay can put on any dot of it."""

from dotclock.history.cursor import Cursor, Hit
from dotclock.history.edits import Edit, apply, checked
from dotclock.history.history import KEYFRAME_INTERVAL, SPAN, Bookmark, History
from dotclock.history.keyframes import Emulator
from dotclock.history.replayer import NO_EVENTS, Replayer, Rows
