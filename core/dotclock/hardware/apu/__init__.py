"""The APU: four channels made of counters, a 512 Hz sequencer, and the way out to a speaker."""
