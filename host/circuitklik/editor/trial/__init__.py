"""Plays the unsaved settings in the simulator, and watches what happens."""
