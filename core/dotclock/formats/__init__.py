"""The files that dotclock reads and writes. Private: use `dotclock.GameBoy`."""
