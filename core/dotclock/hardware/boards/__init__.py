"""The chips of the rarer cartridges, each with only its own registers."""
