"""Tells beforehand whether settings will fit a Pico's heap. A Pico 2 holds every pipe and feature at once.

It is an estimate. The figures are KB, from the free heap of the emulated Pico as `klik install` sets it up,
and tests/pico/test_what_fits.py holds the verdict against it.
"""

from collections import Counter

from klik.midi.port_names import CABLE, JACK, THRU, VIRTUAL, port_name
from klik.settings.model import Settings
from klik.settings.schema import numbers_of

_FREE_AT_FACTORY = 74.5
_TO_PLAN_ROUTES = 14.0
_TO_PLAN_SLOTS = 22.5
_DISPATCHER = 13.0
_ANY_PIPES = 12.5
_PIPE_FILE = 1.2
_PLAYING_PIPES = 5.5
_CHAIN = 0.5
_BUILT_PIPE = 0.155
_CLOCKS = 5.5
_THRU = 1.5
_JACK = 5.3
_BUS = 6.5
_REMOTE_JACK = 2.4
_SEPARATE_PORT = 2.0
_LIVE = 10.0
# These are reckoned from the size of their code.
_SCENE = 0.5
_CONTROL = 0.4
_HOST_PORT = 15.0


def pico_shortfall(settings: Settings) -> str | None:
    """A sentence for the user, if the settings probably do not fit."""
    needs = _needs(settings)
    planning = _TO_PLAN_SLOTS if settings.uses_slots() else _TO_PLAN_ROUTES
    lacking = sum(needs.values()) + planning - _FREE_AT_FACTORY
    if lacking <= 0:
        return None
    largest = " and ".join(sorted(needs, key=needs.__getitem__, reverse=True)[:2])
    return (
        f"These settings probably need about {max(1, round(lacking))} KB more memory than a Pico has,"
        f" most of it for {largest}: leave something out, or use a Pico 2."
    )


def _needs(settings: Settings) -> dict[str, float]:
    """By what a user could do without."""
    controls = sum(bool(settings.get(f"control{number}.from")) for number in numbers_of("control#"))
    live = _LIVE + _SCENE * len(settings.overlays) + _CONTROL * controls
    bus_jacks = settings.bus_jacks - settings.local_jacks
    needs = {
        "pipes": _pipes(settings),
        "scenes and controls": live * settings.plays_live(),
        "clocks": _CLOCKS * any(map(settings.clock_runs, numbers_of("clock#"))),
        "thru": _THRU * bool(settings.thru_jacks()),
        "jacks": _JACK * max(0, settings.local_jacks - 4),
        "the bus": (_BUS + _REMOTE_JACK * bus_jacks) * settings.get("bus.enabled"),
        "the USB host port": (_HOST_PORT + _REMOTE_JACK * len(settings.host_jacks))
        * settings.get("host.enabled"),
        "separate USB ports": _SEPARATE_PORT * settings.cables * settings.get("usb.separate_ports"),
    }
    needs = {what: size for what, size in needs.items() if size}
    if dispatched := [what for what in ("pipes", "scenes and controls", "thru") if what in needs]:
        needs[dispatched[0]] += _DISPATCHER
    return needs


def _pipes(settings: Settings) -> float:
    """Each input has pipes of its own, and scenes share those that they leave as they are."""
    chains = {
        (port, tuple(entry for entry in scene.get(f"slot{slot}.pipes") if not entry[2]))
        for scene in map(settings.in_scene, settings.scenes())
        for port in scene.ports(JACK, CABLE, VIRTUAL, THRU)
        if (slot := scene.get(f"{port_name(port)}.slot"))
    }
    built = Counter(entry[0] for _, entries in chains for entry in entries)
    if not built:
        return 0
    pipes = [settings.catalog.load(name) for name in built] if settings.catalog else []
    code = (
        _ANY_PIPES + _PIPE_FILE * len(built) + _PLAYING_PIPES * any(pipe and pipe.may_play for pipe in pipes)
    )
    return code + _CHAIN * len(chains) + _BUILT_PIPE * built.total()
