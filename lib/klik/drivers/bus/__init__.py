"""Stacked boards. The master sends to all followers on one line; each answers on a line of its own."""
