"""Best Effort Save States, which SameBoy, BGB and Emulicious read and write."""

from dotclock.formats.states.bess.blocks import encode_bess, parse_bess, rom_identity
from dotclock.formats.states.bess.exporting import export_bess
from dotclock.formats.states.bess.importing import bess_model, import_bess
