"""Results as a user reads them: sentences whose parts carry their meaning, and plain JSON."""

from dotclock.wording.plain import counted, plain
from dotclock.wording.sentence import Sentence, Span
