"""A step on a message's way. `klik.network` joins them, and `klik.flow` walks them."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.outlet import Outlet
    from klik.pipe import Send


class Node:
    """Pipes to run (`pipes`, by kind of message), or else `branches` to take, or else `outlets`."""

    # Few nodes have these, and there are many nodes.
    past: "Node | None" = None  # where a message goes on if the pipes fail
    name = ""  # of the pipe, where there is only one
    detours: "dict[int, Node] | None" = None  # by tag: stand-ins for this node

    def __init__(self, outlets: "tuple[Outlet, ...]" = ()) -> None:
        self.pipes: tuple[Send, ...] = ()
        self.branches: tuple[Node, ...] = ()  # last first
        self.outlets = outlets
