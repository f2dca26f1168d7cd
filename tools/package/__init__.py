"""Builds the folder that runs dotclock on a machine with no Python."""
