"""Drivers move bytes between the hardware and the engine's inputs and outputs."""
