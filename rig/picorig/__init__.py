"""Drives the emulated Pico from Python."""
