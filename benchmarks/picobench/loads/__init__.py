"""What is played to a board and measured. catalog.py names every load."""
