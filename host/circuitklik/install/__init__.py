"""`klik install`: prepares the firmware for a board, and copies it there."""
