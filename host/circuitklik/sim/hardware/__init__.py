"""The simulated chip, its memories, wires and USB."""
