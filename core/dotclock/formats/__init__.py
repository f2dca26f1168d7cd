"""The files that dotclock reads, with errors that are fit to show to a user."""
