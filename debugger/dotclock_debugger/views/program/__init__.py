"""The CPU's side: code, memory, breakpoints and the log."""
