"""A Game Boy and Game Boy Color emulator that can stop on any dot."""
