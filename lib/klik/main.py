"""What code.py does."""

import gc

import microcontroller

from klik import modules
from klik.recovery import Guard, Restart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.device import Device
    from klik.modules import Task


def run() -> None:
    modules.finish(_live())


def _live() -> "Task":
    guard = Guard()
    modules.claim(110_000)  # left to itself, the heap grows in steps, with many collections before each
    try:
        device = _assemble(guard)
        modules.make_room()
        try:
            device.start(guard.recovered)
            gc.collect()
            yield from device.loop.run()
        except Restart:
            pass
        finally:
            guard.feed()  # it stays armed, as the last releases run through the pipes
            device.shut_down()
    finally:
        guard.disarm()
    if device.to_bootloader:
        microcontroller.on_next_reset(microcontroller.RunMode.BOOTLOADER)
    microcontroller.reset()


def _assemble(guard: Guard) -> "Device":
    from klik.assembly import assemble

    return assemble(guard)
