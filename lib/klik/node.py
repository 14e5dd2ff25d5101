"""A step on a message's way. `klik.network` joins them, and `klik.flow` walks them."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.outlet import Outlet
    from klik.pipe import Send


class Node:
    """Pipes to run (`pipes`, by kind of message), or else `branches` to take, or else `outlets`."""

    def __init__(self, outlets: "tuple[Outlet, ...]" = ()) -> None:
        self.pipes: list[Send] | None = None
        self.past: Node | None = None  # where a message goes on if the pipes fail
        self.name = ""  # of the pipe, where there is only one
        self.branches: tuple[Node, ...] = ()  # last first
        self.outlets = outlets
        self.detours: dict[int, Node] | None = None  # by tag: stand-ins for this node
