import pytest


@pytest.fixture
def open_menu(make_sim):
    """Like `make_sim`, with the menu at its prompt."""

    def make(**options):
        sim = make_sim(**options)
        assert sim.console("\r").endswith("menu> ")
        return sim

    return make


@pytest.fixture
def menu(open_menu):
    return open_menu()
