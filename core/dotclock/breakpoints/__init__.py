"""What a run waits for or notes down: triggers, conditions and the program's messages."""
