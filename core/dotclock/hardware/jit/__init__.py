"""Turns the hardware's Python into machine code with Numba, and keeps the result."""
