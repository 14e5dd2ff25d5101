"""`keypad.Keys`: switches that are scanned and debounced in the background."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from circuitklik.board.pins import Pin
from circuitklik.sim.hardware.chip import Chip, Peripheral
from circuitklik.sim.runtime.timeline import MS, SECOND

_MOST_SCANS = 127


@dataclass(unsafe_hash=True)
class Event:
    key_number: int = 0
    pressed: bool = True
    timestamp: int | None = field(default=None, compare=False)

    @property
    def released(self) -> bool:
        return not self.pressed


class EventQueue:
    def __init__(self, poll: Callable[[], None]) -> None:
        self.overflowed = False
        self._poll = poll
        self._events: deque[Event] = deque()

    def __len__(self) -> int:
        self._poll()
        return len(self._events)

    def get(self) -> Event | None:
        return self._events.popleft() if self else None

    def get_into(self, event: Event) -> bool:
        if found := self.get():
            vars(event).update(vars(found))
        return found is not None

    def clear(self) -> None:
        self._events.clear()
        self.overflowed = False


class Keys(Peripheral):
    """A key that is down from the start is reported only after `reset`."""

    def __init__(
        self,
        chip: Chip,
        pins: Sequence[Pin],
        *,
        value_when_pressed: bool,
        pull: bool = True,
        interval: float = 0.02,
        max_events: int = 64,
        debounce_threshold: int = 1,
    ) -> None:
        super().__init__(chip)
        if len(set(pins)) < len(pins):
            raise TypeError("pins contains duplicate pins")
        if not 1 <= debounce_threshold <= _MOST_SCANS:
            raise ValueError(f"debounce_threshold must be 1-{_MOST_SCANS}")
        self._claim(self._free_pins(*pins))
        for pin in pins if pull else ():
            chip.pads[pin.number].set_pulls(not value_when_pressed, value_when_pressed)
        self.key_count = len(pins)
        self.events = EventQueue(chip.poll)
        self._pressed_level = bool(value_when_pressed)
        self._interval = max(MS, round(interval * SECOND))
        self._most_events = max_events
        self._threshold = debounce_threshold
        self._counts = [0] * len(pins)  # up to the threshold while pressed, and down while released
        self._scan_regularly()

    def reset(self) -> None:
        self._check()
        self._counts = [-self._threshold] * self.key_count
        self._scan()

    def _scan_regularly(self) -> None:
        if not self._deinited:
            if self._chip.interrupts_on:
                self._scan()
            self._chip.timeline.after(self._interval, self._scan_regularly)

    def _scan(self) -> None:
        for key, pin in enumerate(self._pins):
            pressed = self._chip.level(pin.number) == self._pressed_level
            goal = self._threshold if pressed else -self._threshold
            if self._counts[key] != goal:
                self._counts[key] += 1 if pressed else -1
                if self._counts[key] == 0:
                    self._counts[key] = goal
                    self._record(Event(key, pressed, self._chip.ticks_ms))

    def _record(self, event: Event) -> None:
        if len(self.events._events) < self._most_events:
            self.events._events.append(event)
        else:
            self.events.overflowed = True
        self._chip.wake()

    def _has_unread_input(self) -> bool:
        return bool(self.events._events)


def keypad(chip: Chip) -> dict[str, object]:
    return {"Event": Event, "EventQueue": EventQueue, "Keys": partial(Keys, chip)}
