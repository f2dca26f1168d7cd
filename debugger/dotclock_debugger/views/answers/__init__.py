"""The views that answer a question: why this pixel, what is wrong, and what if."""
