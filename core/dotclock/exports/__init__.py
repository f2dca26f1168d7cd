"""What is written for other programs to read: pictures, tables and waveforms."""
