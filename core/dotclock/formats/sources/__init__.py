"""The user's own source: which line each instruction of the ROM was made from."""

from dotclock.formats.sources.finding import places_named, places_near
from dotclock.formats.sources.line import SourceFile, SourceLine
from dotclock.formats.sources.sources import Sources
