"""Where two models first draw the same program differently."""
