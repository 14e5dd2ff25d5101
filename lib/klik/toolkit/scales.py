"""Scales and their roots, by name."""

# One character for each semitone above the root.
SCALES = (
    ("major", "x.x.xx.x.x.x"),
    ("minor", "x.xx.x.xx.x."),
    ("harmonic-minor", "x.xx.x.xx..x"),
    ("melodic-minor", "x.xx.x.x.x.x"),
    ("dorian", "x.xx.x.x.xx."),
    ("phrygian", "xx.x.x.xx.x."),
    ("lydian", "x.x.x.xx.x.x"),
    ("mixolydian", "x.x.xx.x.xx."),
    ("locrian", "xx.x.xx.x.x."),
    ("pentatonic", "x.x.x..x.x.."),
    ("minor-pentatonic", "x..x.x.x..x."),
    ("blues", "x..x.xxx..x."),
    ("whole-tone", "x.x.x.x.x.x."),
)

# Each with its semitones above C.
ROOTS = tuple(
    zip("C C# D D# E F F# G G# A A# B Db Eb Gb Ab Bb".split(), tuple(range(12)) + (1, 3, 6, 8, 10))  # noqa: SIM905
)
