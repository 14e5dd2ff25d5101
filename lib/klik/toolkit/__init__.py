"""What `klik.pipe` offers to few pipes. Each module is loaded when a pipe first imports a name of it."""
