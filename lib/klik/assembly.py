"""Puts the device together at boot. Like the settings file's reader, it then leaves RAM."""

import microcontroller
import supervisor

from klik import console, modules
from klik.device import Device
from klik.names import CABLE, JACK
from klik.ports.hardware import open_led, open_ports
from klik.saver import Saver
from klik.slots.catalog import Catalog
from klik.sysex.reader import CommandReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.recovery import Guard
    from klik.settings.model import Settings


def assemble(guard: "Guard") -> Device:
    catalog = Catalog("/pipes")
    catalog.before_load = guard.feed
    if len(catalog.own) > 4:  # the shortened firmware leaves room for the names of a few
        modules.many_names = True
    settings, saver = _load(guard, catalog)
    modules.make_room()
    try:  # while the heap is in large pieces
        while settings.pipe_names() and modules.load_one("walker", "notes", "slots.chain", "slots.workshop"):
            pass
    except MemoryError:
        pass  # the device says so when it starts
    supervisor.runtime.autoreload = settings.get("device.autoreload")
    _set_cpu_speed(settings.get("device.cpu_mhz"))
    device = Device(settings, catalog, saver, open_ports(settings), guard)
    device.led = open_led(settings, "device")
    numbers = {"all": (CABLE, JACK), "usb": (CABLE,), "none": ()}[settings.get("sysex.commands")]
    for number in numbers[:1] if settings.is_follower else numbers:
        if port := device.panel.ports.get(number):
            port.inlet.commands = CommandReader(device, port)
    _claim_heap()
    guard.feed()
    return device


def _load(guard: "Guard", catalog: Catalog) -> "tuple[Settings, Saver]":
    from klik.settings.stored import load_settings
    from klik.startup import check_usb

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
    guard.arm(settings.get("device.watchdog"), own_pipes)
    try:
        if flash:
            flash.tidy()
    except (OSError, RuntimeError) as error:
        console.report(error)
    for mistake in settings.mistakes:
        console.say(mistake)
    check_usb(settings)
    return settings, Saver(getattr(microcontroller, "nvm", None), settings, flash.refusal if flash else "")


def _claim_heap() -> None:
    """A Pico's last 33 KB lie in two pieces; `gc.mem_free` counts only one until the heap takes it."""
    try:
        for _ in range(2):  # the first may find room in the heap as it is
            modules.footholds.append([0] * 4200)
    except MemoryError:
        pass
    for foothold in modules.footholds:
        del foothold[24:]
        for _ in range(8):  # each halves the list's room where it is, and so it keeps that piece
            foothold.pop()


def _set_cpu_speed(mhz: int) -> None:
    try:
        if mhz:
            microcontroller.cpu.frequency = mhz * 1_000_000
    except (ValueError, NotImplementedError, AttributeError):
        console.say("This board cannot run at %d MHz: change cpu_mhz in settings.toml." % mhz)
