"""The two steps that can come before a slot: the channel map, and thru's filter."""

from klik.flow import Flow
from klik.midi import KINDS
from klik.node import Node
from klik.pipe import VOICE, kinds_of


def channel_map(flow: Flow, targets: list[tuple[int, ...]], after: Node) -> Node:
    """`targets` has, for each channel, the channels from 1 that it is copied to."""
    send = flow.exit_to(after)

    def copy(status: int, first: int, second: int) -> None:
        for channel in targets[status & 15]:
            send(status & 0xF0 | channel - 1, first, second)

    node = Node()
    node.pipes = tuple(copy if VOICE >> kind & 1 else send for kind in range(KINDS))
    return node


def by_type(flow: Flow, types: int, matching: Node, other: Node) -> Node:
    kinds = kinds_of(types)
    ways = flow.exit_to(other), flow.exit_to(matching)
    node = Node()
    node.pipes = tuple(ways[kinds >> kind & 1] for kind in range(KINDS))
    return node
