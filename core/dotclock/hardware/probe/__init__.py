"""The compiled side of debugging. It watches the machine and never changes it."""
