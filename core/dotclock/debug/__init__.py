"""History, traces and analyses, all built on replay. Private: use `dotclock.GameBoy`."""
