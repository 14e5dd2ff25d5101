"""The one model of the settings, and its two stores: settings.toml and the flash."""
