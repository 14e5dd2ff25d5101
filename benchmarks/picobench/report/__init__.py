"""Figures as tables, as a plot and on disk, and profiles as text."""
