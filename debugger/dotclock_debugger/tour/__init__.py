"""The guided tour: lessons that drive the window on the demo cartridge."""
