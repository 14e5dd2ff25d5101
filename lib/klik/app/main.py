"""What code.py does."""

import gc

import microcontroller
import supervisor

from klik import memory
from klik.app.recovery import NO_ROOM, PORTS_ASKED, USB_PORTS, Watchdog, recall, remember

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import TypeVar

    from klik.app.loop import Loop
    from klik.device.device import Device

    Result = TypeVar("Result")


def run() -> None:
    """It ends with a reset, or with the exception by which CircuitPython reloads it."""
    watchdog = Watchdog()
    try:
        if recall(USB_PORTS) == PORTS_ASKED:
            memory.load("klik.app.detach").detach(watchdog)
        memory.grow_heap()
        _live(watchdog)
    finally:
        if watchdog.usb_detached:
            memory.load("klik.app.detach").attach(watchdog)
        watchdog.disarm()
    microcontroller.reset()


def _live(watchdog: Watchdog) -> None:
    device, loop = _assemble(watchdog)
    from klik.device.device import Restart

    try:
        _start(device, watchdog)
        memory.make_room()
        gc.collect()
        _finish(loop.run(), watchdog)
    except Restart:
        if device.to_bootloader:
            microcontroller.on_next_reset(microcontroller.RunMode.BOOTLOADER)
    finally:
        watchdog.feed()  # it stays armed, as the last releases may run through pipes
        device.fall_silent()
        loop.stop()
        device.save_now()


# The next two are functions of their own, so that what they used can be collected when they return.


def _assemble(watchdog: Watchdog) -> "tuple[Device, Loop]":
    from klik.app.start import assemble

    tried_before = recall(NO_ROOM)
    try:
        made = _finish(assemble(watchdog), watchdog)
    except MemoryError:
        remember(NO_ROOM, not tried_before)
        while recall(NO_ROOM):  # only a new heap is free of what the pipes have left all over this one
            supervisor.reload()
        raise
    remember(NO_ROOM, False)
    return made


def _start(device: "Device", watchdog: Watchdog) -> None:
    memory.make_room("klik.settings.schema", "klik.settings.factory")
    from klik.device.changes import start

    _finish(start(device, watchdog.recovered), watchdog)


def _finish(task: "Generator[None, None, Result]", watchdog: Watchdog) -> "Result":
    try:
        while True:
            next(task)
            watchdog.feed()
    except StopIteration as end:
        result: Result = end.value
        return result
