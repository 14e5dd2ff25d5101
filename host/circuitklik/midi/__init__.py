"""MIDI on the desktop: messages, files and the system's ports."""
