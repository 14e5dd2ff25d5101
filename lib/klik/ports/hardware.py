"""Opens the ports that the settings ask for. One that cannot be opened costs only itself."""

import sys

import microcontroller
import usb_cdc
import usb_midi

from klik import console
from klik.names import CABLE, JACK, port_name
from klik.ports import pins
from klik.ports.panel import Panel
from klik.ports.port import RECEIVE_BYTES
from klik.ports.uart import UartJack
from klik.ports.usb import UsbCable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from digitalio import DigitalInOut

    from klik.ports.port import Driver, Port
    from klik.settings.model import Settings

_REFUSALS = (ValueError, OSError, RuntimeError, ImportError, NotImplementedError)


def open_ports(settings: "Settings") -> Panel:
    panel = Panel(settings.jacks + settings.cables)
    if settings.get("host.enabled"):  # first, as it needs a whole PIO block
        _attempt("The USB host port", _open_host, panel, settings)
    jacks = range(JACK, JACK + settings.local_jacks)
    uarts: list[int] = []  # those that are taken
    # Where two jacks want one pin, the one that was moved there is the one to lose.
    for number in sorted(jacks, key=lambda number: (_has_own_pins(settings, number), number)):
        port = panel.add(number, running_status=True)
        _attempt(port_name(number), _open_jack, panel, port, settings, port_name(number), uarts)
    _open_cables(panel, settings.cables)
    if settings.get("bus.enabled"):  # last, as it takes what memory is left
        _attempt("The bus", _open_bus, panel, settings)
    for number in jacks:
        panel.ports[number].led = open_led(settings, port_name(number))
    return panel


def open_led(settings: "Settings", table: str) -> "DigitalInOut | None":
    name = settings.get(table + ".led")
    try:
        return pins.output(name) if name else None
    except _REFUSALS as error:
        if name != "LED":  # not every board has one
            console.say("The LED of %s is off: %s" % (table, error))
        return None


def _has_own_pins(settings: "Settings", jack: int) -> bool:
    return port_name(jack) + ".in" in settings.file or port_name(jack) + ".out" in settings.file


def _attempt(what: str, open_it: "Callable[..., None]", *arguments: object) -> None:
    try:
        open_it(*arguments)
    except MemoryError:
        console.say("%s is off: there is not enough memory for it." % what)
    except _REFUSALS as error:
        console.say("%s is off: %s. Check its pins in settings.toml." % (what, error))


def _open_jack(panel: Panel, port: "Port", settings: "Settings", name: str, uarts: list[int]) -> None:
    names = settings.get(name + ".out"), settings.get(name + ".in")
    out_pin, in_pin = (pins.find(pin) if pin else None for pin in names)
    if not (out_pin or in_pin):
        return
    unit = _uart_of(out_pin, in_pin) if sys.platform.startswith("RP2") else len(uarts)
    if unit is None or unit in uarts:
        from klik.ports.pio_jack import PioJack

        driver: Driver = PioJack(port, out_pin, in_pin)
    else:
        takes_commands = name == "jack1" and settings.get("sysex.commands") == "all"  # which stall the loop
        driver = UartJack(port, out_pin, in_pin, RECEIVE_BYTES << takes_commands)
        uarts.append(unit)
    panel.drivers.append(driver)
    if out_pin:
        port.outlet.connect()


def _uart_of(out_pin: "microcontroller.Pin | None", in_pin: "microcontroller.Pin | None") -> "int | None":
    """The UART of an RP2040 or RP2350 that has these pins, if any.

    Trying `busio.UART` is no way to find out: the object that it refuses to make is collected
    later, and its finaliser then switches off UART0.
    """
    units = {_unit_of(pin, role) for role, pin in enumerate((out_pin, in_pin)) if pin}
    return units.pop() if len(units) == 1 else None


def _unit_of(pin: "microcontroller.Pin", role: int) -> "int | None":
    for number in range(role, 48, 4):
        if getattr(microcontroller.pin, "GPIO%d" % number, 0) == pin:  # type: ignore[attr-defined]
            return (number + 4) // 8 % 2
    return None


def _open_cables(panel: Panel, cables: int) -> None:
    ins = [end for end in usb_midi.ports if isinstance(end, usb_midi.PortIn)]
    outs = [end for end in usb_midi.ports if isinstance(end, usb_midi.PortOut)]
    native = panel.native_cables = max(1, min(cables, len(ins), len(outs)))
    for index in range(native):
        port = panel.add(CABLE + index, patient=True, interleaves=False)
        if ins and outs:
            panel.drivers.append(UsbCable(port, ins[index], outs[index]))
    if cables > native and usb_cdc.data:
        from klik.ports.doorbell import Doorbell

        panel.chores.append(Doorbell(panel, usb_cdc.data, range(native, cables)).chore)


def _open_host(panel: Panel, settings: "Settings") -> None:
    from klik.usbhost import driver

    driver.start(panel, settings)


def _open_bus(panel: Panel, settings: "Settings") -> None:
    from klik.ports import bus

    bus.start(panel, settings)
