"""Runs the firmware's code in simulated time."""
