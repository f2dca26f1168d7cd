"""What outlives a session: states, the battery's save, breakpoints, and the run on a new build."""
