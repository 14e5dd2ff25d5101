"""What a player changes while playing: scenes, and controls on pipes and tempos."""
