"""The device's own MIDI clocks and time code."""
