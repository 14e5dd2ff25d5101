"""The simulator: the unmodified firmware over models of the hardware, in simulated time."""
