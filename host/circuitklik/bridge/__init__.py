"""`klik bridge`: a board's further cables, carried over its data serial port."""
