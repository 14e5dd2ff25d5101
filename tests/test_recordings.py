import pytest

from helpers.recorded import cases, play_case
from picorig.settings import with_separate_ports

CASES = cases()


@pytest.mark.parametrize("name", CASES)
def test_recorded_case(sim, name):
    play_case(sim, CASES[name])


@pytest.mark.parametrize("name", [name for name in CASES if "scenarios/" in name and "/fold-" not in name])
def test_scenario_through_separate_ports(make_sim, monkeypatch, name):
    sim = make_sim(settings=with_separate_ports(""), bridge=False)
    save = sim.save

    def save_with_ports(name, text, board):
        save(name, with_separate_ports(text) if name == "settings.toml" else text, board)

    monkeypatch.setattr(sim, "save", save_with_ports)
    play_case(sim, CASES[name])
    assert len(sim.board.usb.ports.names) == 4
