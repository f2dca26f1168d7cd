"""What is kept of a run, and the cursor that replay can put on any dot of it."""

from dotclock.history.cursor import Cursor, Hit
from dotclock.history.edits import PALETTE_BYTES, Edit, apply, checked, moved_write, mover
from dotclock.history.history import History
from dotclock.history.keyframes import Emulator, Keyframe
from dotclock.history.replayer import NO_EVENTS, UNWATCHED, Replayer, Rows
from dotclock.history.run import KEYFRAME_INTERVAL, SPAN, Bookmark, Fork, Run, new_id
from dotclock.history.tree import MOST_BRANCHES, Aside, Branch, Tree
