"""Battery saves, and the cartridge's clock."""

from dotclock.formats.saves.battery import MAX_FILE_SIZE, Save
from dotclock.formats.saves.cartridge_memory import Battery, get_save, put_save
from dotclock.formats.saves.clocks import (
    CLOCK_FOOTER_SIZE,
    HUC3_FOOTER_SIZE,
    AnyClock,
    Huc3Clock,
    encode_clock,
    parse_clock,
)
