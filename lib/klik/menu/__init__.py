"""The menu on the serial console. Each page is a generator, which runs a step at a time between messages."""
