"""The settings: their rules, the file, and the changes that are saved in flash."""
