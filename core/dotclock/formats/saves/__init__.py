"""Battery saves: a cartridge's RAM and clock."""

from dotclock.formats.saves.battery import (
    CLOCK_FOOTER_SIZE,
    MAX_FILE_SIZE,
    Clock,
    Save,
    encode_clock,
    parse_clock,
)
from dotclock.formats.saves.cartridge_memory import Battery, get_save, put_save
