"""Opens the ports that the settings ask for. One that cannot be opened costs only itself."""

import sys

import microcontroller
import usb_cdc
import usb_midi

from klik import console
from klik.app.recovery import CAN_REMEMBER, NO_ROOM, recall
from klik.drivers import pads, pins
from klik.drivers.jacks import RECEIVE_BYTES
from klik.drivers.jacks.uart import UartJack
from klik.midi.port_names import CABLE, JACK, port_name, split_number
from klik.sysex.reader import CommandReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.device.device import Device
    from klik.drivers.driver import Driver, Drivers
    from klik.drivers.usb.packet_ports import ShownPorts
    from klik.engine.ports.port import Port
    from klik.settings.model import Settings

_REFUSALS = (ValueError, OSError, RuntimeError, ImportError, NotImplementedError)


def open_ports(device: "Device", drivers: "Drivers", usb_ports: "ShownPorts | None") -> None:
    settings = device.settings
    _note_paces(device)
    if settings.get("host.enabled"):  # first, as it needs a whole PIO block
        _attempt("The USB host port", _open_host, device, drivers)
    jacks = range(JACK, JACK + settings.local_jacks)
    uarts: list[int] = []  # those that are taken
    # Where two jacks want one pin, the one that was moved there is the one to lose.
    for number in sorted(jacks, key=lambda number: (_has_own_pins(settings, number), number)):
        port = device.ports.add(number, running_status=True, commands=command_reader(device, number))
        _attempt(port_name(number), _open_jack, drivers, port, settings, uarts)
    if usb_ports:
        _open_separate_ports(device, drivers, usb_ports)
    else:
        _open_cables(device, drivers)
    if settings.get("bus.enabled"):  # last, as it takes what memory is left
        _attempt("The bus", _open_bus, device, drivers)
    for number in jacks:  # after all else, so that an LED takes no port's pin
        device.ports.by_number[number].light = open_light(settings, port_name(number))


def open_light(settings: "Settings", table: str) -> "Callable[[bool], None] | None":
    """A function that switches the LED of a jack, or of the device."""
    name = settings.get(table + ".led")
    try:
        return pins.light(name) if name else None
    except _REFUSALS as error:
        if name != "LED":  # not every board has one
            console.say("The LED of %s is off: %s" % (table, error))
        return None


def command_reader(device: "Device", number: int) -> "CommandReader | None":
    """One for cable1 and jack1, as far as the settings let them take commands."""
    numbers = {"all": (CABLE, JACK), "usb": (CABLE,), "none": ()}[device.settings.get("sysex.commands")]
    return (
        CommandReader(device, number)
        if number in numbers[: 1 if device.settings.is_follower else 2]
        else None
    )


def _note_paces(device: "Device") -> None:
    for key in device.settings.given_keys():
        if key.endswith((".sysex_pause_ms", ".bytes_per_second")):
            name = key.partition(".")[0]
            pace = (
                device.settings.get(name + ".sysex_pause_ms"),
                device.settings.get(name + ".bytes_per_second"),
            )
            if any(pace):
                device.ports.paces[JACK + split_number(name)[1] - 1] = pace


def _has_own_pins(settings: "Settings", jack: int) -> bool:
    return port_name(jack) + ".in" in settings.file or port_name(jack) + ".out" in settings.file


def _attempt(what: str, open_it: "Callable[..., None]", *arguments: object) -> None:
    try:
        open_it(*arguments)
    except MemoryError:
        if CAN_REMEMBER and not recall(NO_ROOM):
            raise  # ports come before pipes
        console.say("%s is off: there is not enough memory for it." % what)
    except _REFUSALS as error:
        console.say("%s is off: %s. Check its pins in settings.toml." % (what, error))


def _open_jack(drivers: "Drivers", port: "Port", settings: "Settings", uarts: list[int]) -> None:
    name = port_name(port.number)
    names = settings.get(name + ".out"), settings.get(name + ".in")
    out_pin, in_pin = (pins.find(pin) if pin else None for pin in names)
    if not (out_pin or in_pin):
        return
    unit = _uart_of(out_pin, in_pin) if sys.platform.startswith("RP2") else len(uarts)
    if unit is None or unit in uarts:
        from klik.drivers.jacks.pio import PioJack

        driver: Driver = PioJack(port, out_pin, in_pin)
    else:
        takes_commands = port.number == JACK and settings.get("sysex.commands") == "all"  # which pause it
        driver = UartJack(port, out_pin, in_pin, RECEIVE_BYTES << takes_commands, unit)
        uarts.append(unit)
    drivers.add(driver)
    if out_pin:
        port.output.connect()


def _uart_of(out_pin: "microcontroller.Pin | None", in_pin: "microcontroller.Pin | None") -> "int | None":
    """The UART of an RP2040 or RP2350 that has these pins, if any.

    Trying `busio.UART` is no way to find out: the object that it refuses to make is collected
    later, and its finaliser then switches off UART0.
    """
    units = {_unit_of(pin, role) for role, pin in enumerate((out_pin, in_pin)) if pin}
    return units.pop() if len(units) == 1 else None


def _unit_of(pin: "microcontroller.Pin", role: int) -> "int | None":
    number = pads.number_of(pin)
    return (number + 4) // 8 % 2 if number % 4 == role else None


def _open_separate_ports(device: "Device", drivers: "Drivers", usb_ports: "ShownPorts") -> None:
    from klik.drivers.usb.packet_ports import PacketPorts

    shown, endpoints = usb_ports
    ports = device.ports
    ports.native_cables = device.settings.cables  # none folds, not even one that the host has yet to see
    for number in range(CABLE, CABLE + min(shown, ports.native_cables)):
        ports.add(number, can_wait=True, commands=command_reader(device, number))
    drivers.add(PacketPorts(ports.cables, endpoints))


def _open_cables(device: "Device", drivers: "Drivers") -> None:
    from klik.drivers.usb.byte_stream import QUEUE, UsbCable

    ports, cables = device.ports, device.settings.cables
    ins = [end for end in usb_midi.ports if isinstance(end, usb_midi.PortIn)]
    outs = [end for end in usb_midi.ports if isinstance(end, usb_midi.PortOut)]
    native = ports.native_cables = max(1, min(cables, len(ins), len(outs)))
    for index in range(native):
        commands = command_reader(device, CABLE + index)
        port = ports.add(CABLE + index, can_wait=True, interleaves=False, queue=QUEUE, commands=commands)
        if ins and outs:
            drivers.add(UsbCable(port, ins[index], outs[index]))
    if cables > native and usb_cdc.data:
        from klik.drivers.bridge.listener import BridgeListener

        device.jobs.chores.append(BridgeListener(device, drivers, usb_cdc.data, range(native, cables)).poll)


def _open_host(device: "Device", drivers: "Drivers") -> None:
    from klik.drivers.usb_host.driver import open_host_port

    numbers = [JACK + index for index in device.settings.host_jacks]
    jacks = [device.ports.add(number, commands=command_reader(device, number)) for number in numbers]
    drivers.add(open_host_port(jacks, device.settings))


def _open_bus(device: "Device", drivers: "Drivers") -> None:
    if device.settings.is_follower:
        from klik.drivers.bus.follower import Follower

        drivers.add(Follower(device.ports, device.settings))
    else:
        from klik.drivers.bus.master import Master

        drivers.add(Master(device.ports, device.settings))
