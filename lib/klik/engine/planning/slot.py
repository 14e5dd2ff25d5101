"""Builds the pipes of one slot into steps."""

from klik.engine.ports.route import Step
from klik.engine.slots.chain import by_kind, noting_velocity
from klik.midi import KIND, KINDS, NOTE_ON, SYSEX_START

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from klik.engine.dispatch.dispatcher import Dispatcher
    from klik.engine.slots.chain import Chain, Entries, Entry
    from klik.engine.slots.context import Context
    from klik.engine.slots.playing_pipe import PlayingPipe
    from klik.memory import Task
    from klik.pipe import Send
    from klik.plugins.declaration import Pipe


class SlotBuilder:
    def __init__(self, dispatcher: "Dispatcher", chain: "Chain", running: int) -> None:
        """`running` has a bit for each slot that a message is inside of, this one included."""
        self._dispatcher, self._chain, self._running = dispatcher, chain, running
        self._entry_velocity: list[bytearray] = []  # the cell, once a pipe has asked for it

    def build(self, start: Step, entries: "Entries", after: Step) -> "Task":
        """From the last pipe to the first. Simple pipes call each other; any other has a step of its own."""
        sends: list[Send] | None = None  # by kind, what a message does next
        for entry in reversed(entries):
            try:
                if entry[0].is_simple and not entry[2]:
                    sends = self._join(entry, sends or self._exits(after))
                else:
                    after, sends = _fill(Step(), sends, after) if sends else after, None
                    after = yield from self._own_step(entry, after)
            except MemoryError:
                raise
            except (Exception, SystemExit) as error:
                entry[0].fail(error)
            yield
        for cell in self._entry_velocity:
            sends = sends or self._exits(after)
            sends[KIND[NOTE_ON]] = noting_velocity(cell, sends[KIND[NOTE_ON]])
        if sends:
            _fill(start, sends, after)
        elif after.pipes:  # it stands for the first pipe's step, which spares every message a step
            start.pipes, start.past, start.name = after.pipes, after.past, after.name
        else:
            start.past, start.branches = after, (after,)

    def _join(self, entry: "Entry", sends: "list[Send]") -> "list[Send]":
        pipe, values, _ = entry
        kinds = pipe.handles(values)
        nexts = [sends[kind] for kind in range(KINDS) if kinds >> kind & 1] or sends
        send = nexts[0] if nexts.count(nexts[0]) == len(nexts) else by_kind(tuple(sends))
        handle = pipe.build(send, self._context(pipe, None), values)
        return [handle if kinds >> kind & 1 else sends[kind] for kind in range(KINDS)]

    def _own_step(self, entry: "Entry", after: Step) -> "Generator[None, None, Step]":
        pipe, values, live = entry
        step, playing = Step(), None
        send = leave = self._dispatcher.exit_to(after)
        if pipe.may_play:
            from klik.engine.slots.playing_pipe import PlayingPipe

            playing = PlayingPipe(self._dispatcher, pipe, step, after)
            send = playing.send
        context = self._context(pipe, playing)
        handle: Send
        if live:
            from klik.engine.slots.controlled import ControlledPipe

            controlled = ControlledPipe(self._dispatcher, live, context, leave, playing)
            yield from controlled.plan_ahead()
            self._chain.controlled.append(controlled)
            kinds, handle = -1, controlled.handle  # every kind, as those that the pipe handles may change
        else:
            kinds, handle = pipe.handles(values), pipe.build(send, context, values)
            handle = playing.wrap(handle) if playing else handle
        if playing:
            self._chain.playing.append(playing)
        sends = [handle if kinds >> kind & 1 else leave for kind in range(KINDS)]
        if context and context._sysex_reader:
            sends[KIND[SYSEX_START]] = context._sysex_reader.listen_before(sends[KIND[SYSEX_START]])
        step.name = pipe.name
        return _fill(step, sends, after)

    def _context(self, pipe: "Pipe", playing: "PlayingPipe | None") -> "Context | None":
        if not pipe.has_context:
            return None
        from klik.engine.slots.context import Context

        return Context(self._dispatcher, self._chain, self._running, playing, self._entry_velocity)

    def _exits(self, after: Step) -> "list[Send]":
        return [self._dispatcher.exit_to(after)] * KINDS


def _fill(step: Step, sends: "list[Send]", past: Step) -> Step:
    step.pipes, step.past = tuple(sends), past
    return step
