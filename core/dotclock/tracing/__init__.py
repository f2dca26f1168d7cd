"""A frame replayed into numpy tables of dots, events, fetches and pixels."""
