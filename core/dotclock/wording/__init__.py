"""Results as a user reads them: sentences whose parts carry their meaning, and plain JSON."""

from dotclock.wording.json_values import plain
from dotclock.wording.phrases import counted, listed
from dotclock.wording.sentence import Sentence, Span
