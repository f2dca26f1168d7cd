"""An open game with its history and breakpoints, and the ways to move through it."""
