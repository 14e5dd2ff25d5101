import pytest


@pytest.fixture
def make_host(make_sim):
    """A board with its host port on, and `routes` such as `jack5="jack1"`. `plug` waits until it is in."""

    def make(host="", files=None, **routes):
        tables = "".join(f"[{port}]\nto = {targets.split()}\n" for port, targets in routes.items())
        sim = make_sim(settings=f"[host]\nenabled = true\n{host}\n{tables}", files=files)
        sim.socket = sim.board.host_socket

        def plug(device, place=0):
            sim.socket.plug(device, place)
            sim.wait(700)
            return device

        def unplug(device):
            sim.socket.unplug(device)
            sim.wait(350)

        def status():
            drivers = sim.drivers()
            return next(each for each in drivers if type(each).__name__ == "HostDriver").status()

        sim.plug, sim.unplug, sim.status = plug, unplug, status
        return sim

    return make
