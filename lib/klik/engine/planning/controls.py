"""Works out what each control sets in each scene."""

from klik.engine.live.controls import Bypass, Control, Parameter, Tempo
from klik.engine.slots.controlled import LiveValues
from klik.settings.controls import reach_of
from klik.settings.live import BYPASS, target_of
from klik.text.mistake import Mistake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.engine.clocks.clocks import Clocks
    from klik.engine.live.controls import Target
    from klik.engine.router import Plan, Router
    from klik.memory import Task
    from klik.settings.controls import Reach
    from klik.settings.model import Settings


def plan_controls(router: "Router", settings: "Settings", clocks: "Clocks | None", new: "Plan") -> "Task":
    """Before the slots are built. A control does nothing in a scene that lacks what it sets."""
    tables = {key.partition(".")[0] for key in settings.given_keys() if key.startswith("control")}
    for table in sorted(tables):
        sets, ends = settings.get(table + ".sets"), settings.get(table + ".range")
        if not (sets and settings.get(table + ".from")):
            continue
        control = new.controls[table] = Control(router, settings.get(table + ".mode"))
        for scene in settings.scenes():
            in_scene = settings.in_scene(scene)
            try:
                reach = reach_of(in_scene, sets, ends)
                if reach and (target := _target(in_scene, sets, reach, clocks, router.plan, new)):
                    control.targets[scene] = target, reach.ends[0], reach.ends[1], reach.step
            except Mistake:
                pass
            yield


def _target(
    settings: "Settings", sets: str, reach: "Reach", clocks: "Clocks | None", old: "Plan", new: "Plan"
) -> "Target | None":
    slot, index, name = target_of(sets)
    if not slot:
        return Tempo(clocks, index, reach.values[0]) if clocks else None
    written = settings.get("slot%d.pipes" % slot)[index]
    key, kept = (slot, index, written), new.live_values
    pipe = settings.catalog and settings.catalog.load(written[0])
    if not pipe:
        return None
    values = pipe.values_of(written[1])
    if key not in kept:
        kept[key] = old.live_values.get(key) or LiveValues(pipe, values, written[2])
    if name == BYPASS:
        return Bypass(kept[key])
    kept[key].sweeps[reach.place] = reach.values
    kept[key].moves_mode |= reach.is_mode
    return Parameter(kept[key], reach.place, reach.values, reach.position_of(values[reach.place]))
