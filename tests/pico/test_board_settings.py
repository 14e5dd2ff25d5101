import pytest

from picorig.firmware import check_console

NOTE = "90 3C 40 80 3C 40"
SETTINGS = """# Für die Bühne\r
[usb]\r
product = "Studio A"\r
manufacturer = "Acme"\r
vid = 0x1209\r
pid = 0x0001\r
in_name = "From the rack"\r
out_name = "To the rack"\r
[jack2]\r
to = ["jack3"]\r
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_file_sets_the_usb_descriptors_and_the_routes(make_board, encoding):
    board = make_board(SETTINGS.encode(encoding))
    check_console(board.take_console())
    usb = board.pico.descriptors
    assert (usb["manufacturer"], usb["product"], usb["vid"], usb["pid"]) == ("Acme", "Studio A", 0x1209, 1)
    (midi,) = [interface for interface in usb["interfaces"] if interface["jacks"]]
    assert midi["name"] == "Studio A"
    assert {"From the rack", "To the rack"} <= set(midi["jacks"])
    assert board.send("jack2", NOTE) == {"jack3": NOTE}


@pytest.mark.parametrize("restart", ["reset", "power cut"])
def test_a_route_and_a_product_string_set_by_sysex_survive(board, restart):
    assert board.pico.descriptors["product"] == "CircuitKlik"
    board.command("0F 01 01 01 01 02")
    board.command("0B 00 " + b"On stage".hex(" "))
    if restart == "reset":
        board.command("06 00")
        board.wait(100)
        board.settle()
        assert board.resets == ["software"]
    else:
        board.wait(3000)
        board.power_cycle()
    assert board.pico.descriptors["product"] == "On stage"
    assert board.send("jack2", NOTE) == {"jack3": NOTE, "cable2": NOTE}
