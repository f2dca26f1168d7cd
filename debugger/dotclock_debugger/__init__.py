"""The window and the command line, whose only public face is the `dotclock` command."""
