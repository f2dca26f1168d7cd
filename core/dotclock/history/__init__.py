"""What is kept of a run, and the cursor that replay can put on any dot of it."""
