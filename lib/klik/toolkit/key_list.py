"""A list of keys that allocates nothing while it is played."""


class KeyList:
    """Keys in the order in which they were pressed. The first `count` items of each table are in use."""

    def __init__(self, most: int = 128) -> None:
        self.count = 0
        self.channels, self.notes, self.velocities = bytearray(most), bytearray(most), bytearray(most)

    def find(self, channel: int, note: int) -> int:
        """Its place, or -1."""
        notes = self.notes
        for at in range(self.count):
            if notes[at] == note and self.channels[at] == channel:
                return at
        return -1

    def press(self, channel: int, note: int, velocity: int) -> bool:
        """Add a key, or move it to the end if it is there. False if the list is full."""
        self.lift(channel, note)
        at = self.count
        if at == len(self.notes):
            return False
        self.channels[at] = channel
        self.notes[at] = note
        self.velocities[at] = velocity
        self.count = at + 1
        return True

    def lift(self, channel: int, note: int) -> bool:
        """False if it was not there."""
        found = self.find(channel, note)
        if found < 0:
            return False
        self.count -= 1
        for at in range(found, self.count):
            self.channels[at] = self.channels[at + 1]
            self.notes[at] = self.notes[at + 1]
            self.velocities[at] = self.velocities[at + 1]
        return True

    def clear(self, channels: int = 0xFFFF) -> None:
        """Drop the keys of these channels, given as a bit each."""
        kept = 0
        for at in range(self.count):
            if not channels >> self.channels[at] & 1:
                self.channels[kept] = self.channels[at]
                self.notes[kept] = self.notes[at]
                self.velocities[kept] = self.velocities[at]
                kept += 1
        self.count = kept
