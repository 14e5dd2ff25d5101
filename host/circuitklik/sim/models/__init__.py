"""Models of CircuitPython's built-in modules."""

from functools import partial

from circuitklik.board.kinds import BoardKind
from circuitklik.board.shipped import INTERNALS_MODULE
from circuitklik.sim.interpreter import Model
from circuitklik.sim.models import (
    busio,
    internals,
    keypad,
    memorymap,
    microcontroller,
    pins,
    rp2pio,
    standard,
    supervisor,
    usb,
    usb_host,
)


def built_in_modules(kind: BoardKind, socket: usb_host.Socket) -> dict[str, Model]:
    return {
        **({"alarm": microcontroller.alarm} if kind.has_alarm else {}),
        "board": pins.board,
        "busio": busio.busio,
        "digitalio": pins.digitalio,
        "keypad": keypad.keypad,
        "memorymap": memorymap.memorymap,
        "microcontroller": microcontroller.microcontroller,
        "rp2pio": rp2pio.rp2pio,
        "storage": usb.storage,
        "supervisor": supervisor.supervisor,
        "time": supervisor.time,
        "usb.core": partial(usb_host.usb_core, socket),
        "usb_cdc": usb.usb_cdc,
        "usb_hid": usb.usb_hid,
        "usb_host": partial(usb_host.usb_host, socket),
        "usb_midi": usb.usb_midi,
        "watchdog": microcontroller.watchdog,
        INTERNALS_MODULE: internals.internals,
        **standard.MODELS,
    }
