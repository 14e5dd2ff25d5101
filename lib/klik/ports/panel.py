"""All the ports of a device, and the drivers that carry them."""

from klik.inlet import Inlet
from klik.names import JACK
from klik.outlet import Outlet
from klik.pool import Pool
from klik.ports.port import Driver, Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator


class Panel:
    on_bridge: "Callable[[bool], None]"
    """Told when a bridge comes, and when it has gone; the router sets it."""
    before_bridge: "Callable[[], object]"
    """Has the router take the memory that it needs for a bridge, before the cables take the rest."""

    def __init__(self, port_count: int) -> None:
        self.pool = Pool(taps=port_count + 12)
        self.ports: dict[int, Port] = {}
        self.listed: list[Port] = []  # the same: going through a dict's values allocates
        self.cables: list[Port] = []
        self.chores: list[Callable[[int], None]] = []  # what the loop calls in turn
        self.native_cables = 1  # those that need no bridge
        self.drivers: list[Driver] = []
        self.tasks: list[Iterator[None]] = []  # what the loop resumes in each pass

    def add(
        self, number: int, patient: bool = False, running_status: bool = False, interleaves: bool = True
    ) -> Port:
        """Make a port. Its outlet drops everything until its driver calls `connect`."""
        port = Port(Inlet(self.pool, patient), Outlet(self.pool, running_status, interleaves))
        self.ports[number] = port
        self.listed.append(port)
        self.chores.append(port.tend)
        if number < JACK:
            self.cables.append(port)
        return port
