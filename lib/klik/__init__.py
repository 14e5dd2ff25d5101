"""The CircuitKlik firmware. `klik.pipe` is its only public module."""

VERSION = "1.0.0"
