import random
import re
from itertools import pairwise

import pytest

NOTE = "90 3C 40 80 3C 00"
ANSWERS = {"m": "\r"} | dict.fromkeys("2456vpncgl3789rfzw", "\r" * 2)


def in_ram(sim):
    return {name for name in sim.board.modules if name.startswith("klik.menu")}


def listed_keys(sim):
    table = sim.console("?\r").split("Keep\n")[1].split("\n\n")[0]
    return re.findall(r"(?:^|  )(\S) ", table, re.MULTILINE)


def test_a_pico_holds_it_only_from_enter_until_leaving(make_sim):
    sim = make_sim(board="pico")
    assert in_ram(sim) == set()
    for _ in range(2):
        assert "routing matrix" in sim.console("\r")
        assert "closed" in sim.console("q\r")
        assert in_ram(sim) == set()
        assert sim.console("0") == ""


def test_sysex_opens_it_and_brings_it_back_to_the_list(sim):
    for _ in range(2):
        assert sim.send("cable1", "F0 77 77 78 06 08 F7") == {}
        assert "routing matrix" in sim.console()
        assert sim.console("3\rhalf").endswith("[CircuitKlik]: half")
    assert sim.send("jack2", NOTE) == {"cable2": NOTE}


def test_every_listed_key_has_a_page_which_a_pico_drops_after_use(open_menu):
    menu = open_menu(board="pico")
    keys = listed_keys(menu)
    assert set(keys) >= set("0123456789vpcadefrszx!")
    for key in set(keys) - set("qx"):
        text = menu.console(key + "\r" + ANSWERS.get(key, ""))
        assert "not a key" not in text and "went wrong" not in text and text.endswith("menu> "), key
        assert in_ram(menu) == {"klik.menu", "klik.menu.shell", "klik.menu.home"}
        assert text.isascii() and "\x1b" not in text


@pytest.mark.parametrize("end", ["\r", "\n", "\r\n"])
@pytest.mark.parametrize("pasted", [True, False])
def test_any_line_ending_counts_once(sim, end, pasted):
    keys = end.join(["", "2", "", "1234", "0", ""])
    text = sim.console(keys) if pasted else "".join(sim.console(key) for key in keys)
    assert "2E8A:1234" in text + sim.console()
    assert text.count("routing matrix") == 1


@pytest.mark.parametrize(
    "typed",
    ["Rih\bg", "Rih\x7fg", "\b\b\bRig", "R\x1b[Ai\x1bOPg\x1b[3~", "R\0i\tg", "Ri\u20ac\bg", "  Rig "],
)
def test_line_editing(menu, typed):
    menu.console(f"3\r{typed}\r")
    assert "USB product  Rig\n" in menu.console("0\r")


@pytest.mark.parametrize("typed", ["zz", "factory", ":", "\u00e9", "x" * 410])
def test_an_unknown_key_says_how_to_find_the_keys(menu, typed):
    assert "? for the list" in menu.console(typed + "\r")


def test_keys_may_be_capitals(menu):
    assert "The bus is off" in menu.console(" A\r")


def test_a_terminal_that_does_not_read_pauses_the_menu_and_nothing_else(menu):
    whole = menu.console("d\r")
    menu.board.usb.console.reading = False
    menu.console("d\r")
    menu.wait(2000)
    assert menu.send("jack1", NOTE) == {"cable1": NOTE}
    menu.board.usb.console.reading = True
    menu.wait(1000)
    assert menu.console() == whole


def test_nothing_is_lost_at_wire_rate_and_no_stall_nears_a_jacks_buffer(menu):
    notes = [f"{0x90 - n % 2 * 16:02X} {n // 2 % 100:02X} 40" for n in range(6000)]
    menu.play("jack3", " ".join(notes))
    lines = "p|1|add msgfltr type exclude sysex|add arp up||4|1||1|c|1|||on||on|t|d|3|Rig|n|2|3||s|"
    menu.console(lines.replace("|", "\r"))
    timed = menu.timed()["cable3"]
    assert [message for _, message in timed] == notes
    assert max(later - earlier for (earlier, _), (later, _) in pairwise(timed)) < 170
    assert "clock1.run = true  (saved)" in menu.console("!\r")


@pytest.mark.parametrize("waiting_in", ["", "3\r", "m\r"])
def test_waiting_for_a_key_lets_the_simulator_skip_time(menu, waiting_in):
    menu.console(waiting_in)
    skippable = [menu.wait(7) or menu.module("klik.app.loop").idle_ms() > 20 for _ in range(50)]
    assert skippable.count(True) > 40


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("raise MemoryError", "not enough memory"),
        ("def matrix(shell, key):\n    yield 'a'\n    raise MemoryError", "not enough memory"),
        ("def matrix(shell, key):\n    yield 1 // 0", "went wrong: ZeroDivisionError"),
    ],
)
def test_a_fault_in_a_page_returns_to_the_prompt(open_menu, source, message):
    menu = open_menu(board="pico", files={"lib/klik/menu/matrix.py": source})
    assert message in menu.console("1\r")
    assert "klik.menu.text" not in in_ram(menu)
    assert "USB product" in menu.console("0\r")


def test_with_no_memory_for_the_prompt_it_says_so_and_can_be_opened_again(make_sim):
    sim = make_sim(files={"lib/klik/menu/home.py": "raise MemoryError('full')"})
    for _ in range(2):
        assert "not enough memory for the menu" in sim.console("\r")
    assert sim.send("jack1", NOTE) == {"cable1": NOTE}


def test_ctrl_c_ends_the_program_and_releases_notes(menu):
    menu.console("m\r")
    menu.send("cable2", "90 3C 40")
    assert "KeyboardInterrupt" in menu.console("\x03")
    assert menu.out() == {"jack2": "80 3C 00"}


def test_no_typing_makes_a_page_fail(menu):
    dice = random.Random(1)
    text = "1 2 4 9 0 -1 1e9 nan inf 1.5 \u00b2 \u00e9 , % on none jack2 virtual1 voice reset"
    words = (text + " add insert edit remove bypass clear notechg loopbck raw up").split()
    for key in "234567vnc9ppp":
        lines = [" ".join(dice.choices(words, k=dice.choice((1, 1, 2, 3)))) for _ in range(25)]
        text = menu.console("\r".join([key, "1", *lines]) + "\r")
        assert "went wrong" not in text and "has closed" not in text and "Fault" not in text
        menu.send("cable1", "F0 77 77 78 06 08 F7")
