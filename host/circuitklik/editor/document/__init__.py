"""The text of a settings.toml, and changes to it that leave the rest as it was."""
