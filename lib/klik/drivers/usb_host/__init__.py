"""The USB host port: USB MIDI devices and the Steinberg MIDEX8 as further jacks."""
