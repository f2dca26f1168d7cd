"""The window and the command line. Private: the `dotclock` command is the interface."""
