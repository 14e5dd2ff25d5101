"""What the desktop knows of a board: its kind, its drive, and the files that belong on it."""
