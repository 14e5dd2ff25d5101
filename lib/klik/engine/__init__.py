"""Carries messages from inputs to outputs, as the settings say. It knows no hardware."""
