"""The Registers view: the registers and inner counters of one chip at a time."""
