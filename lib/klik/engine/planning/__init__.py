"""Works the settings out into routes, chains of pipes and tables. It runs only when the settings change."""
