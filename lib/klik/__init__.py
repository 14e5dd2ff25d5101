"""The CircuitKlik firmware. `klik.pipe` is its only public module."""

NAME = "CircuitKlik"
VERSION = "1.0.0"
AS_WRITTEN = True  # `klik install` shortens the source, and then makes this False
