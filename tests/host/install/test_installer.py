import errno
import os
import shutil
import sys
import zlib
from functools import cache
from types import SimpleNamespace

import pytest

from circuitklik.board import circuitpy
from circuitklik.board.shipped import read_shipped, root
from circuitklik.install import installer
from circuitklik.install.firmware import drive_files
from helpers.command_line import klik

BOOT_OUT = "Adafruit CircuitPython 10.2.1 on 2026-05-13; Raspberry Pi Pico\nBoard ID:raspberry_pi_pico\n"
PICO_DRIVE_KB = 1000


@cache
def for_a_pico(version="10.2.1"):
    return drive_files("raspberry_pi_pico", version)


def contents(folder):
    """Every file's bytes, and None for every folder."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() if path.is_file() else None
        for path in folder.rglob("*")
    }


def lay(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.fixture(autouse=True)
def mounts(tmp_path, monkeypatch):
    """The only place where a drive is looked for."""
    monkeypatch.setattr(circuitpy, "_MOUNT_POINTS", [f"{tmp_path}/media/*"])
    monkeypatch.setattr(os, "fsync", lambda _: None)
    return tmp_path / "media"


@pytest.fixture
def drive(mounts):
    """As CircuitPython makes it."""
    files = {"boot_out.txt": BOOT_OUT, "code.py": 'print("Hello World!")\n', "settings.toml": ""}
    return lay(mounts / "CIRCUITPY", files)


@pytest.fixture
def older(drive):
    """A drive with another version on it."""
    changed = ["code.py", "pipes/notechg.py", "lib/klik/pipe.mpy", "pipes/gone.py", "lib/klik/gone/gone.py"]
    installer.install(drive, lambda *_: None, for_a_pico() | dict.fromkeys(changed, b"# older\n"))
    return drive


def assert_installed(drive, but=()):
    found = contents(drive)
    for name, data in for_a_pico(circuitpy.version(drive)).items():
        assert name in but or found[name] == data, name


def test_finds_the_drive_and_copies_a_firmware_that_plays(drive, make_sim):
    assert klik("install").code == 0
    files = {name for name, data in contents(drive).items() if data is not None}
    assert files == {*for_a_pico(), "boot_out.txt", ".klik-installed"}
    assert "lib/adafruit_midi/note_on.mpy" in files
    assert make_sim(drive).send("jack3", "90 3C 40") == {"cable3": "90 3C 40"}


def test_leaves_a_third_of_a_picos_drive_free(drive):
    klik("install")
    assert sum(len(data or b"") // 1024 + 1 for data in contents(drive).values()) < PICO_DRIVE_KB * 2 / 3


def test_takes_a_plain_folder(tmp_path):
    assert klik("install", tmp_path).code == 0
    assert_installed(tmp_path)


def test_a_second_run_writes_nothing(drive, monkeypatch):
    klik("install")
    monkeypatch.setattr(installer, "write_whole", None)
    assert "already has CircuitKlik" in klik("install").out


def test_an_update_keeps_what_is_the_users_and_removes_what_was_ours(older):
    own = {"settings.toml": "[jack1]\nto = []\n", "pipes/mine.py": "ID = 0x40\n", "lib/other.py": "x = 1\n"}
    lay(older, own)
    assert klik("install").code == 0
    assert_installed(older, but=own)
    assert {name: (older / name).read_text() for name in own} == own
    assert not {"pipes/gone.py", "lib/klik/gone", "klik-backup"} & set(contents(older))


@pytest.mark.parametrize(
    "name", ["code.py", "code.txt", "pipes/notechg.py", "pipes/gone.py", "lib/klik/pipe.mpy", "lib/klik/x.py"]
)
def test_an_edited_file_is_kept_as_a_copy(older, name):
    lay(older, {name: "# mine\n"})
    assert f"Your {name} is kept as klik-backup/{name}." in klik("install").out
    assert_installed(older)
    assert [each for each, data in contents(older).items() if data == b"# mine\n"] == [f"klik-backup/{name}"]


def test_a_strangers_scripts_are_kept_and_no_copy_replaces_another(drive):
    for text in "first", "second":
        lay(drive, {"code.py": text, "boot.py": "theirs"})
        klik("install")
    assert {name: data for name, data in contents(drive / "klik-backup").items() if data} == {
        "boot.py": b"theirs",
        "code.py": b"first",
        "2/code.py": b"second",
    }


def test_firmware_copied_by_hand_is_updated(older):
    (older / ".klik-installed").unlink()
    klik("install")
    assert_installed(older)
    assert (older / "klik-backup/pipes/notechg.py").exists()
    assert not (older / "klik-backup/lib/klik/pipe.mpy").exists()
    assert not (older / "lib/klik/gone").exists()


def test_the_record_cannot_remove_what_lies_elsewhere(drive):
    lay(
        drive,
        {"../song.mid": "mine", "notes.txt": "mine", ".klik-installed": "0 ../song.mid\n0 notes.txt\n?"},
    )
    assert klik("install").code == 0
    assert (drive / "../song.mid").exists()
    assert (drive / "notes.txt").exists()


def test_a_reload_while_copying_never_runs_parts_of_two_versions(older):
    seen = []
    installer.install(older, lambda *_: seen.append(contents(older)), for_a_pico())
    whole = [{**files, ".klik-installed": None} for files in (seen[0], contents(older))]
    between = [files for files in seen if {**files, ".klik-installed": None} not in whole]
    assert between
    assert all(b"is being installed" in files["code.py"] for files in between)


def test_a_drive_with_too_little_room_is_left_alone(drive, monkeypatch):
    before = contents(drive)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=100_000))
    assert "is too full: delete" in klik("install").failure
    assert contents(drive) == before


def test_an_update_needs_room_only_for_what_changes(older, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=60_000))
    assert klik("install").code == 0


def fail_writes(monkeypatch, error, failing):
    """Make those writes fail whose numbers, from 0, are in `failing`."""
    numbers = iter(range(1000))

    def fsync(_):
        if next(numbers) in failing:
            raise error

    monkeypatch.setattr(os, "fsync", fsync)


@pytest.mark.parametrize("write", range(6))
def test_a_write_that_fails_puts_the_old_firmware_back(older, monkeypatch, write):
    before = contents(lay(older, {"pipes/notechg.py": "# mine\n"}))
    fail_writes(monkeypatch, OSError(errno.ENOSPC, "No space left on device"), [write])
    assert klik("install").failure.endswith("and empty its trash. Nothing was changed.")
    assert contents(older) == before


@pytest.mark.parametrize(("number", "cause"), [(errno.EROFS, "read-only"), (errno.EACCES, "no permission")])
def test_a_drive_that_takes_no_writes(older, monkeypatch, number, cause):
    before = contents(older)
    fail_writes(monkeypatch, OSError(number, os.strerror(number)), range(1000))
    assert cause in klik("install").failure
    assert contents(older) == before


def test_ctrl_c_puts_the_old_firmware_back(older, monkeypatch):
    before = contents(older)
    fail_writes(monkeypatch, KeyboardInterrupt(), [2])
    assert klik("install").code != 0
    assert contents(older) == before


def test_an_install_that_was_cut_off_is_finished_by_the_next(older, monkeypatch):
    with monkeypatch.context() as patch:
        fail_writes(patch, OSError(errno.EIO, "Input/output error"), range(2, 1000))
        assert "Run `klik install` again" in klik("install").failure
    assert klik("install").code == 0
    assert_installed(older)
    assert not (older / "klik-backup").exists()


def test_no_drive(mounts):
    (mounts / "CIRCUITPY").mkdir(parents=True)
    lay(mounts / "copy-of-a-drive", {"boot_out.txt": BOOT_OUT})
    assert "No CIRCUITPY drive is mounted: plug in" in klik("install").failure


def test_two_drives(drive, mounts):
    other = lay(mounts / "CIRCUITPY1", {"boot_out.txt": BOOT_OUT})
    assert f"name {drive} or {other}" in klik("install").failure


def test_a_board_without_circuitpython(mounts):
    bootloader = lay(mounts / "RPI-RP2", {"INFO_UF2.TXT": "UF2 Bootloader v3.0"})
    assert "copy CircuitPython's UF2 file" in klik("install").failure
    assert "copy CircuitPython's UF2 file" in klik("install", bootloader).failure


def test_an_old_circuitpython_is_named(drive):
    lay(drive, {"boot_out.txt": BOOT_OUT.replace("10.2.1", "8.2.9")})
    assert "has CircuitPython 8: update it" in klik("install").err


def test_places_that_are_no_drive(tmp_path):
    assert "is not a drive or a folder" in klik("install", tmp_path / "typo").failure
    assert "is where the firmware is copied from" in klik("install", root()).failure
    assert "the same name" in klik("install", lay(tmp_path, {"lib": "a file"})).failure


@pytest.mark.parametrize(
    ("version", "suffix"),
    [("10.2.0", ".mpy"), ("10.2.1", ".mpy"), ("10.2.0-rc.0", ".py"), ("10.3.0", ".py"), ("11.0.0", ".py")],
)
def test_only_a_checked_circuitpython_gets_compiled_files(drive, version, suffix):
    out = klik("install", lay(drive, {"boot_out.txt": BOOT_OUT.replace("10.2.1", version)})).out
    assert {path.suffix for path in (drive / "lib").rglob("*.*")} == {suffix}
    assert (f"not checked on CircuitPython {version}" in out) == (suffix == ".py")
    assert all(path.read_bytes().startswith(b"C\x06") for path in drive.rglob("*.mpy"))
    assert (drive / "pipes/echo.py").read_bytes() == read_shipped()["pipes/echo.py"]


def test_source_copied_by_hand_leaves_nothing_behind(drive, mounts):
    files = {name: data.decode() for name, data in read_shipped().items()}
    others = ["gone/gone.py", "gone/.DS_Store", "gone.mpy", "__pycache__/pipe.cpython-311.pyc"]
    lay(drive, files | {f"lib/klik/{name}": "old" for name in others})
    (drive / "lib/klik/pipe").mkdir()
    fresh = lay(mounts / "fresh", {"boot_out.txt": BOOT_OUT})
    assert klik("install", drive).code == klik("install", fresh).code == 0
    assert contents(drive) == contents(fresh)


def test_a_compiled_drive_is_checked_and_simulated_with_its_own_files(drive, make_sim):
    klik("install")
    lay(drive, {"settings.toml": '[jack1]\nslot = 1\n[slot1]\npipes = ["NOTECHG up 12"]\n'})
    assert "has no mistakes" in klik("check", drive).out
    assert make_sim(drive).send("jack1", "90 3C 40") == {"cable1": "90 48 40"}


def test_each_pipe_has_a_compiled_copy_that_is_named_for_its_source(drive):
    def copy_of(name):
        return f"{name}_{zlib.crc32((drive / f'pipes/{name}.py').read_bytes()):08x}.mpy"

    shipped = [name[6:-3] for name in read_shipped() if name.startswith("pipes/") and name.endswith(".py")]
    lay(drive, {"pipes/broken.py": "def (", "pipes/._mine.py": ""})
    for text in "first", "second":
        (drive / "pipes/mine.py").write_bytes(f'\ufeff"Docstring."\r\ndef {text}_name(): pass\r\n'.encode())
        assert klik("install").code == 0
        copies = contents(drive / "lib/klik/compiled")
        assert set(copies) - {"__init__.mpy"} == {copy_of(name) for name in (*shipped, "mine")}
        assert f"{text}_name".encode() in copies[copy_of("mine")]
        assert b"/pipes/mine.py" in copies[copy_of("mine")]
        assert b"Docstring" not in copies[copy_of("mine")]
    assert klik("install", "--as-written").code == 0
    assert not list(drive.rglob("*.mpy"))
    assert not (drive / "klik-backup").exists()


def test_a_computer_with_no_compiler_installs_source(drive, monkeypatch):
    monkeypatch.setitem(sys.modules, "mpy_cross", None)
    assert "mpy-cross is not installed on this computer" in klik("install").out
    assert (bool(list(drive.rglob("lib/klik/*.py"))), list(drive.rglob("*.mpy"))) == (True, [])


@pytest.mark.parametrize(
    ("banner", "setting", "reason"),
    [
        ("10.2.1 on 2026-05-13; Raspberry Pi Pico with rp2040", "true", ""),
        ("10.2.0 on 2026-04-22; Raspberry Pi Pico with rp2040", "false", ""),
        ("10.2.0 on 2026-04-22; Raspberry Pi Pico with rp2040", "true", "10.2.1, and this board has 10.2.0"),
        ("10.2.1 on 2026-05-13; Feather M4 Express with samd51j19", "true", "an RP2040 or RP2350"),
    ],
)
def test_it_says_why_a_board_will_have_no_separate_ports(tmp_path, banner, setting, reason):
    settings = f"[usb]\nseparate_ports = {setting}\n"
    lay(tmp_path, {"boot_out.txt": f"Adafruit CircuitPython {banner}\r\n", "settings.toml": settings})
    result = klik("install", tmp_path, "--as-written")
    assert result.code == 0
    assert reason in result.err
    assert ("separate USB ports" in result.err) == bool(reason)
