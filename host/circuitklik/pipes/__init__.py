"""Pipes on the desktop: loading them as a board would, and describing them."""
