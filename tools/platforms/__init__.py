"""Runs dotclock as Windows, as ARM and on its oldest libraries, from a Debian x86-64 machine."""
