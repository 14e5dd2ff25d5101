from picorig.firmware import boot, check_console, type_keys
from picorig.settings import FOUR_BY_FOUR, attach, slots, table
from picorig.traffic import WIRE_GAP_US, Traffic, from_jack

NOTE = "90 3C 40 80 3C 40"
HANGING_PIPE = """
from klik.pipe import NOTES

ID = 0x40
HANDLES = NOTES
PARAMETERS = ()


def build(send):
    def hang(status, note, velocity):
        while True:
            pass

    return hang
"""


def test_a_clock_from_the_file_starts_and_keeps_its_tempo(make_board):
    clock = table("clock1", run=True, bpm=150.0, start_stop=True) + table("virtual1", to=["jack3"])
    board = make_board(clock)
    assert board.out()["jack3"].startswith("FA F8")
    board.wait(2000)
    ticks = board.out()["jack3"].split()
    assert set(ticks) == {"F8"}
    assert 119 <= len(ticks) <= 121


def test_thru_with_no_host_starts_at_once(make_board):
    board = make_board(table("thru1", enabled=True, to=["jack2", "jack3"]), host=False)
    assert board.send("jack1", NOTE) == {"jack2": NOTE, "jack3": NOTE}


def test_a_pipe_that_loops_for_ever_is_left_out_after_the_watchdog(make_board):
    board = make_board(slots(["HANG"]) + attach(jack2=1), files={"pipes/hang.py": HANGING_PIPE})
    check_console(board.take_console())
    assert "90 3C 40" not in board.send("jack2", "90 3C 40").get("cable2", "")
    assert board.resets == ["watchdog"]
    assert "HANG" in board.take_console()
    assert board.send("jack2", NOTE) == {"cable2": NOTE}


def test_the_menu_is_used_beside_four_full_inputs_and_nothing_is_lost(uf2, drive):
    with boot(uf2, drive, {"settings.toml": FOUR_BY_FOUR}) as pico:
        traffic = Traffic([from_jack(index) for index in range(4)], WIRE_GAP_US)
        traffic.play(
            pico, 10, meanwhile=[[("console", keys)] for keys in (b"\r", b"0\r", b"1\r", b"u\r", b"")]
        )
        tally, output = traffic.finish(pico)
        assert (tally.lost, tally.wrong, tally.rescued) == (0, 0, 0)
        assert output.console.count("menu> ") == 4
        assert "messages in" in output.console
        assert "menu> " in type_keys(pico, "?\r")
