"""Plain forwarding loops, which show what CircuitPython and the MIDI libraries can do alone."""
