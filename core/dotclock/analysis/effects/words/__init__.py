"""All that is said of an effect, made from the records of `facts.py`."""

from dotclock.analysis.effects.words.details import details
from dotclock.analysis.effects.words.names import NAMES, heading
from dotclock.analysis.effects.words.summary import summary

__all__ = ["NAMES", "details", "heading", "summary"]
