"""The list of the menu's keys."""

from klik import VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell

_KEYS = """
Show                     Change                   Keep
0 general settings       2 USB VID and PID        s save
1 routing matrix         3 USB product string     e reload saved settings
a bus and host port      4 cable routing          r factory routing
u port counters          5 jack routing           f forget saved changes
m live monitor           6 thru routing, filter
! differences from file  7 silence before thru    Leave
t all as settings.toml   v virtual routing        q quit
d all as a sysex dump    p slots and pipes        x abort: undo, and quit
? these keys             n channel map            z update CircuitPython
                         c clocks
Play                     l controls
g go to a scene          8 bus on or off
k panic: all notes off   9 bus device ID
                         w lock the drive

Type a key, then Enter. A change plays at once, and lasts once it is saved.
At a question, ? helps. Enter alone keeps the value in [ ], or goes back."""


def keys(shell: "Shell", key: str) -> "Page":
    yield ""
    yield "CircuitKlik %s menu. MIDI keeps flowing." % VERSION
    yield from _KEYS.split("\n")
