"""A serial line that carries several ports. The bridge and the bus both use it."""
