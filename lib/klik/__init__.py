"""The CircuitKlik firmware. `klik.pipe` is its only public module."""

NAME = "CircuitKlik"
VERSION = "1.0.0"
