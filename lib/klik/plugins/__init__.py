"""Finds the files in pipes/, runs them, and reads what they declare."""
