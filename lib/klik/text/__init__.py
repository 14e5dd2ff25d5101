"""Helps with what people type: its encoding, its spelling and its mistakes."""
