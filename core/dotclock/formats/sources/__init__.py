"""The user's own source: which line each instruction was made from, and what each variable is."""

from dotclock.formats.sources.anchors import Anchor, anchor_at, follow_anchor, read_anchor
from dotclock.formats.sources.cdb import Function
from dotclock.formats.sources.finding import places_named, places_near
from dotclock.formats.sources.line import (
    C,
    SourceFile,
    SourceLine,
    code_of,
    instruction_at,
    rom_offset,
    rom_place,
)
from dotclock.formats.sources.names import (
    SourceSymbols,
    c_variables,
    every_symbol,
    is_label,
    is_line,
    label_type,
    sources_of,
    symbol_in_source,
)
from dotclock.formats.sources.sources import Sources
from dotclock.formats.sources.variables import BYTE, Form, Type, Variable
