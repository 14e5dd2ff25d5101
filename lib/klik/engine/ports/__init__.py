"""Inputs, outputs and the plain routes between them: all that the factory settings need."""
