"""Makes the manual's pictures, by driving the real window on the demo cartridge."""
