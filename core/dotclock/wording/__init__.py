"""Results as a user reads them: sentences whose parts carry their meaning, and plain JSON."""
