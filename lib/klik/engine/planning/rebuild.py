"""Makes a new plan of the settings, and hands it to the router."""

from klik import memory
from klik.engine.planning.routes import RoutePlanner
from klik.engine.router import Plan
from klik.midi.keys import NO_KEYS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from klik.engine.clocks.clocks import Clocks
    from klik.engine.planning.chains import ChainBuilder
    from klik.engine.router import Router, Routing
    from klik.memory import Task
    from klik.settings.model import Settings


def rebuild(
    router: "Router",
    settings: "Settings",
    clocks: "Clocks | None",
    switch_on: "Callable[[str], Callable[[], bool]]",
) -> "Task":
    """Until its last step, and if it raises, what was running still is. `switch_on` opens a pin's switch."""
    old, new, live = router.plan, Plan(), None
    plays_live = settings.plays_live()
    if plays_live and any(key.startswith("control") for key in settings.given_keys()):
        yield from memory.stage(_plan_controls, router, settings, clocks, new)
    if _needs_chains(settings):
        router.need_dispatcher()
        yield
        yield from memory.stage(_read_slots, settings, old, new)
    yield from memory.stage(_plan_routes, router, settings, new)
    if plays_live or old.scene_changer:
        from klik.engine.planning.live import LivePlanner

        live = LivePlanner(router, settings, clocks, new)
        for scene in new.scenes:
            live.plan_sends(scene, RoutePlanner(settings, router, [], {}).outputs_of)
            yield
        yield from live.plan_sources()
        live.open_switches(switch_on)
        router.need_dispatcher()
    yield
    if any(port.input.held != NO_KEYS for port in router.ports.all):
        try:
            router.need_dispatcher()
        except MemoryError:
            router.release_all()  # nothing could remember where they went
    router.plan = new
    router.choose(router.scene if router.scene in new.scenes else 1, router.thru)
    if live:
        live.commit()
    _remove_chains(router, [chain for chain in old.chains if chain not in new.chains])


def _plan_controls(router: "Router", settings: "Settings", clocks: "Clocks | None", new: "Plan") -> "Task":
    from klik.engine.planning.controls import plan_controls

    return plan_controls(router, settings, clocks, new)


def _needs_chains(settings: "Settings") -> bool:
    return settings.uses_slots() or bool(not settings.is_follower and settings.thru_jacks())


def _read_slots(settings: "Settings", old: "Plan", new: "Plan") -> "Task":
    from klik.engine.planning.entries import read_attached

    return read_attached(settings, old, new)


def _plan_routes(router: "Router", settings: "Settings", new: "Plan") -> "Task":
    thru_jacks = [] if settings.is_follower else settings.thru_jacks()
    builder = None
    if _needs_chains(settings):
        from klik.engine.planning.chains import ChainBuilder

        builder = ChainBuilder(router.need_dispatcher(), settings, router.plan, new)
    known = _known_routes(router.routing)
    for scene in settings.scenes():
        routings = new.scenes[scene] = []
        yield from _plan_scene(router, settings.in_scene(scene), thru_jacks, known, builder, routings)
    used = {chain for routings in new.scenes.values() for routing in routings for chain in routing.chains}
    new.chains = [chain for chain in new.chains if chain in used]


def _plan_scene(
    router: "Router",
    settings: "Settings",
    thru_jacks: list[int],
    known: "dict[Any, Any]",
    builder: "ChainBuilder | None",
    routings: "list[Routing]",
) -> "Task":
    """Add the scene's routing with thru off, and if it can be on, with that."""
    if builder:
        from klik.engine.planning.slot_routes import SlotRoutePlanner

        yield from builder.turn_to(settings)
    for jacks in ([], thru_jacks) if thru_jacks else (thru_jacks,):
        arguments = settings, router, jacks, known
        planner = SlotRoutePlanner(builder, *arguments) if builder else RoutePlanner(*arguments)
        yield from planner.plan()
        routings.append(planner.routing)


def _known_routes(routing: "Routing") -> "dict[Any, Any]":
    """The plain routes in force. An input that keeps its own needs no dispatcher for its held keys."""
    known: dict[Any, Any] = {}
    for _, route in routing.routes:
        if not (route.needs_dispatcher or route.tables):
            known[route.steps] = route
            for step in set(route.steps):
                known[step.outputs] = step
    return known


def _remove_chains(router: "Router", chains: "list[Any]") -> None:
    """End what their pipes play, and let the schedule know the pipes that there now are."""
    for chain in chains:
        for pipe in chain.playing:
            pipe.is_removed = True
            pipe.use(False)
    if router.dispatcher:
        if schedule := router.dispatcher.schedule:
            schedule.catch_up()
            going = [pipe for pipe in schedule.pipes if pipe.keys or pipe.scheduled]
            schedule.pipes = [pipe for chain in router.plan.chains for pipe in chain.playing]
            schedule.pipes += [pipe for pipe in going if pipe not in schedule.pipes]
        router.dispatcher.forget_steps()
