"""State and session files, and the BESS states of other emulators."""
