"""Port drivers: they move bytes between the hardware and the inlets and outlets."""
