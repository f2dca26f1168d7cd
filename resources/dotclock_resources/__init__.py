"""The demo cartridge's source, icons and themes. Private."""
