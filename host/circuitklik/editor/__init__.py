"""`klik edit`: a page in the browser that edits settings.toml, and plays it in the simulator."""
