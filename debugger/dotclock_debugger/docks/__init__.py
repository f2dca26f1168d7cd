"""The docks that hold the views, and their layouts."""
