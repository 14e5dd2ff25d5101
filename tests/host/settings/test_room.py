"""The estimate of what fits a Pico. tests/pico/test_what_fits.py holds it against the emulated board."""

import pytest

from helpers.command_line import klik
from picorig.settings import FULL_SLOTS, separate_ports

TOO_MUCH = FULL_SLOTS + separate_ports(16)


@pytest.mark.parametrize(
    ("board", "settings", "warns"),
    [("pico", TOO_MUCH, True), ("pico2", TOO_MUCH, False), ("pico", "", False)],
    ids=["too much", "on a Pico 2", "factory"],
)
def test_check_warns_on_a_picos_drive_alone(tmp_path, board, settings, warns):
    (tmp_path / "boot_out.txt").write_text(
        f"Adafruit CircuitPython 10.2.1 on\nBoard ID:raspberry_pi_{board}\n"
    )
    (tmp_path / "settings.toml").write_text(settings)
    result = klik("check", tmp_path)
    assert ("more memory than a Pico has, most of it for pipes" in " ".join(result.err.split())) == warns
    assert result.code == 0
