"""What a slot of pipes is made of while it plays. `klik.engine.planning` builds it."""
