"""Start-up, the loop and recovery: the only layer that knows all the others."""
