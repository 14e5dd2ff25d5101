"""Puts the device together at boot. Like the settings file's reader, it then leaves RAM."""

import microcontroller
import supervisor

from klik import console, modules
from klik.names import CABLE, JACK
from klik.slots.catalog import Catalog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.device import Device
    from klik.recovery import Guard
    from klik.settings.model import Settings


def assemble(guard: "Guard") -> "Device":
    catalog = Catalog("/pipes")
    modules.on_progress = guard.feed
    if len(catalog.own) > 12:  # the shortened firmware leaves room for the names of so many
        modules.many_names = True
    settings, refusal = _load(guard, catalog)
    modules.make_room()  # what stays now fills the holes that the file's reader has left
    from klik.device import Device
    from klik.ports.hardware import open_led, open_ports
    from klik.sysex.reader import CommandReader

    try:  # while the heap is in large pieces
        while settings.pipe_names() and modules.load_one(modules.FOR_SLOTS):
            pass
    except MemoryError:
        pass  # the device says so when it starts
    guard.arm(settings.get("device.watchdog"), bool(catalog.own) and not guard.blames_pipes)
    supervisor.runtime.autoreload = settings.get("device.autoreload")
    _set_cpu_speed(settings.get("device.cpu_mhz"))
    device = Device(settings, catalog, refusal, open_ports(settings), guard)
    device.led = open_led(settings, "device")
    numbers = {"all": (CABLE, JACK), "usb": (CABLE,), "none": ()}[settings.get("sysex.commands")]
    for number in numbers[:1] if settings.is_follower else numbers:
        if port := device.panel.ports.get(number):
            port.inlet.commands = CommandReader(device, port)
    modules.claim(16_800, 2)  # a Pico's last 33 KB lie in two pieces, of which `gc.mem_free` counts one
    guard.feed()
    globals().clear()  # the collector may take a stale word on the stack for a pointer to this module
    return device


def _load(guard: "Guard", catalog: Catalog) -> "tuple[Settings, str]":
    """The settings, and why no changes can be saved."""
    from klik.identity import check_usb
    from klik.settings.stored import load_settings

    if guard.recovered:
        console.say("CircuitKlik hung or crashed, and was reset by its watchdog or safemode.py.")
    if guard.blames_pipes:
        names = ", ".join(catalog.own)
        console.say("Your own pipes (%s) are off until a file is saved or the power is cycled." % names)
        catalog.failures = dict.fromkeys(catalog.own, "it may have caused a reset")
    own_pipes = bool(catalog.own) and not guard.blames_pipes
    guard.arm(own_pipes, own_pipes)  # importing a pipe can hang too
    catalog.read_own()
    settings, flash = load_settings(catalog)
    guard.disarm()
    try:
        if flash:
            flash.tidy()
    except (OSError, RuntimeError) as error:
        console.report(error)
    for mistake in settings.mistakes:
        console.say(mistake)
    check_usb(settings)
    return settings, flash.refusal if flash else ""


def _set_cpu_speed(mhz: int) -> None:
    try:
        if mhz:
            microcontroller.cpu.frequency = mhz * 1_000_000
    except (ValueError, NotImplementedError, AttributeError):
        console.say("This board cannot run at %d MHz: change cpu_mhz in settings.toml." % mhz)
