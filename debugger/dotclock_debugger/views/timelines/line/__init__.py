"""The line timeline: lanes of signals over the 456 dots of one line."""
