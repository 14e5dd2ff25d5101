"""Serial lines on PIO state machines, with DMA both ways."""

from array import array

import rp2pio

from klik.drivers import pio_programs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from microcontroller import Pin

# Machines share a program, and so its room in the PIO, only if it is the very same array.
_RECEIVE = array("H", pio_programs.RECEIVE)
_SEND = array("H", pio_programs.SEND)


def receiver(pin: "Pin", baud: int, ring: "array[int] | memoryview") -> rp2pio.StateMachine:
    """Have DMA write round a ring for ever: 0x100 and the byte in an array, or the byte, but never F5."""
    machine = rp2pio.StateMachine(
        _RECEIVE,
        frequency=baud * pio_programs.RECEIVE_CLOCKS,
        init=array("H", pio_programs.F4_FOR_GARBAGE + pio_programs.F4_FOR_F5 * (type(ring) is memoryview)),
        first_in_pin=pin,
        pull_in_pin_up=1,
        jmp_pin=pin,
        in_shift_right=True,
    )
    try:
        machine.background_read(loop=ring)
    except OSError:
        machine.deinit()
        raise RuntimeError("no DMA channel is free")
    return machine


def sender(pin: "Pin", baud: int) -> rp2pio.StateMachine:
    """A machine that claims to be `writing` until its first write, and no more with eight bytes to go."""
    from klik.drivers.pads import drive_fully

    machine = rp2pio.StateMachine(
        _SEND,
        frequency=baud * pio_programs.SEND_CLOCKS,
        first_out_pin=pin,
        initial_out_pin_state=1,
        first_set_pin=pin,
        initial_set_pin_state=1,
        out_shift_right=True,
    )
    drive_fully(pin)
    return machine
