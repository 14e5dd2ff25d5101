"""The menu on the serial console. Each page is a generator, and is in RAM only while it runs."""
