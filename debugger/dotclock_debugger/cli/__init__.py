"""The `dotclock` command: the window, or a subcommand that needs neither Qt nor a display."""

from dotclock_debugger.cli.dispatch import main

__all__ = ["main"]
