"""The commands of USBMidiKliK4x4 and its forerunners."""
