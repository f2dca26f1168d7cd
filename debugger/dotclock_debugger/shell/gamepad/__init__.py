"""Gamepads, which SDL reads if it is installed."""
