"""The Registers view: the PPU's registers and inner counters."""
