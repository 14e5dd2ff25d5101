"""Puts the device together."""

import sys

import microcontroller
import supervisor

from klik import console, memory
from klik.app.recovery import NO_ROOM, USB_PORTS, recall
from klik.plugins.catalog import Catalog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable

    from klik.app.loop import Loop
    from klik.app.recovery import Watchdog
    from klik.device.device import Device
    from klik.drivers.usb.packet_ports import ShownPorts
    from klik.settings.model import Settings


def assemble(watchdog: "Watchdog") -> "Generator[None, None, tuple[Device, Loop]]":
    catalog = Catalog("/pipes")
    settings, flash_refusal, usb_ports = yield from _read_settings(watchdog, catalog)
    # What stays now fills the holes that the file's reader has left.
    memory.make_room("klik.settings.schema", "klik.settings.factory")
    from klik.app.board import Board
    from klik.app.hardware import open_light, open_ports
    from klik.app.loop import Loop
    from klik.device.device import Device
    from klik.drivers.driver import Drivers
    from klik.engine.jobs import Jobs
    from klik.engine.ports.port import Ports

    watchdog.arm(settings.get("device.watchdog"), bool(catalog.own) and not watchdog.blames_pipes)
    supervisor.runtime.autoreload = settings.get("device.autoreload")
    _set_cpu_speed(settings.get("device.cpu_mhz"), bool(settings.host_jacks))
    yield from memory.preload("AT_START")
    yield
    jobs = Jobs()
    jobs.chores.append(watchdog.poll)
    share = memory.backlog_share(sum(key.endswith(".slot") for key in settings.given_keys()))
    ports, drivers = Ports(jobs.chores, settings.jacks + settings.cables, share), Drivers(jobs)
    memory.keep_in_reserve(ports.traffic.pool.shrink)
    board = Board(drivers, flash_refusal)
    device = Device(settings, catalog, ports, jobs, board)
    open_ports(device, drivers, usb_ports)
    board.light = open_light(settings, "device")  # after the ports, so that it takes none of their pins
    memory.finish_heap()
    loop = Loop(ports, drivers, jobs)
    memory.end_start_up(
        watchdog,
        catalog,
        jobs,
        ports,
        ports.traffic,
        drivers,
        board,
        device,
        device.router,
        device.terminal,
        loop,
        *drivers.all,
    )
    return device, loop


def _read_settings(
    watchdog: "Watchdog", catalog: Catalog
) -> "Generator[None, None, tuple[Settings, str, ShownPorts | None]]":
    """The settings, why no changes can be saved, and the separate USB ports."""
    from klik.app.identity import check_usb
    from klik.app.stored_settings import load_settings

    if watchdog.recovered:
        console.say("CircuitKlik hung or crashed, and was reset by its watchdog or safemode.py.")
    if watchdog.blames_pipes and catalog.own:
        names = ", ".join(catalog.own)
        console.say("Your own pipes (%s) are off until a file is saved or the power is cycled." % names)
        catalog.failures = dict.fromkeys(catalog.own, "it may have caused a reset")
    has_room = not recall(NO_ROOM)
    if not has_room:
        console.say("There is not enough memory for any slots, scenes and controls: routing without them.")
        catalog.leave_all_out()
    own_pipes = bool(catalog.own) and not watchdog.blames_pipes
    watchdog.arm(own_pipes, own_pipes)  # importing a pipe can hang too
    yield from catalog.read_own()
    settings, flash = load_settings(catalog, has_room)
    usb_ports = None
    if recall(USB_PORTS) or settings.get("usb.separate_ports"):
        yield
        from klik.app.separate_ports import set_up_ports

        usb_ports = set_up_ports(settings, watchdog)
    watchdog.disarm()
    try:
        if flash:
            flash.tidy()
    except (OSError, RuntimeError) as error:
        console.report(error)
    for mistake in settings.mistakes:
        console.say(mistake)
    check_usb(settings)
    if not usb_ports and any(map(_may_double, [settings.given_keys()] + list(settings.overlays.values()))):
        from klik.settings.doubling import notes_on_doubling

        for note in notes_on_doubling(settings):
            console.say(note)
    return settings, flash.refusal if flash else "", usb_ports


def _may_double(keys: "Iterable[str]") -> bool:
    """The fold doubles nothing unless a cable, the channel map or a virtual port's slot is set."""
    return any(
        key.startswith(("cable", "channel")) or (key.startswith("virtual") and key.endswith(".slot"))
        for key in keys
    )


def _set_cpu_speed(mhz: int, has_host_port: bool) -> None:
    """The host port divides the clock down to 96 MHz in 256ths, which is exact for multiples of 3 MHz."""
    if has_host_port and not mhz and sys.platform == "RP2040":
        mhz = 120  # in place of 125. An RP2350 has 150
    elif has_host_port and mhz % 3:
        console.say("The USB host port is unreliable at %d MHz: set cpu_mhz to 0, or to 120." % mhz)
    try:
        if mhz and microcontroller.cpu.frequency != mhz * 1_000_000:
            microcontroller.cpu.frequency = mhz * 1_000_000
    except (ValueError, NotImplementedError, AttributeError):
        console.say("This board cannot run at %d MHz: change cpu_mhz in settings.toml." % mhz)
