"""The running device, as sysex commands and the menu act on it."""
