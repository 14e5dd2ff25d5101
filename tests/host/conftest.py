from helpers.midi_systems import midi_system  # noqa: F401 (a fixture)
