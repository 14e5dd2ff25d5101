"""Each kind of parameter, from words to values and back."""

import pytest

from klik.pipe import Channel, Choice, Duration, File, ListOf, MapOf, Message, Modes, Note, Number, Program
from klik.plugins import wording
from klik.plugins.declaration import Pipe
from klik.text.mistake import Mistake

LENGTH = Duration("length")
TARGET = Message("target", "cc", "note", "bend", "start", "sysex", lead="to")
NOTES = MapOf("pairs", Note(""), Note(""), or_none=True)
PATCH = Program(with_bank=True)
INTERVALS = ListOf("intervals", Number("", -12, 12), 3)
SCALA = File("file", ".scl")


def pipe_of(*parameters):
    return Pipe("MINE", True, lambda _name: {"PARAMETERS": parameters}, None)


@pytest.mark.parametrize(
    ("parameter", "words", "value", "shown"),
    [
        (Number("by", -48, 48), "-12", -12, "-12"),
        (Number("by", 0, 16383), "+9000", 9000, "9000"),
        (Note("key"), "C♯4", 61, "C#4"),
        (Note("key"), "B♭2", 46, "A#2"),
        (Choice("root", "C", "Db"), "D♭", 1, "Db"),
        (LENGTH, "250 ms", 250, "250 ms"),
        (LENGTH, "250MS", 250, "250 ms"),
        (LENGTH, "1.5 s", 1500, "1500 ms"),
        (LENGTH, "1/8", -12, "1/8"),
        (LENGTH, "1/8.", -18, "1/8."),
        (LENGTH, "1/8 dotted", -18, "1/8."),
        (LENGTH, "1/4d", -36, "1/4."),
        (LENGTH, "1/8T", -8, "1/8t"),
        (LENGTH, "5/16", -30, "5/16"),
        (LENGTH, "8/4", -192, "2/1"),
        (LENGTH, "5 clocks", -5, "5 clocks"),
        (TARGET, "to cc 74", b"\xb0\x4a", "to cc 74"),
        (TARGET, "CC74", b"\xb0\x4a", "to cc 74"),
        (TARGET, "to note 36", b"\x90\x24", "to note C2"),
        (TARGET, "to pitch-bend", b"\xe0", "to bend"),
        (TARGET, "to sysex f0 43 a VV f7", b"\xf0\x43\x0a\xff\xf7", "to sysex F0 43 0A vv F7"),
        (NOTES, "C2=D2 38 = 40, F#2=none", ((36, 38), (38, 40), (42, None)), "C2=D2 D2=E2 F#2=none"),
        (Program(), "128", 127, "128"),
        (PATCH, "0:3:17", (0, 3, 16), "0:3:17"),
        (INTERVALS, "4 -5", (4, -5), "4 -5"),
        (SCALA, "Scales/My Tuning.SCL", "/scales/my tuning.scl", "scales/my tuning.scl"),
        (Duration("length", default="1/4"), "", -24, "1/4"),
    ],
)
def test_words_give_a_value_that_is_stored_and_shown(parameter, words, value, shown):
    pipe = pipe_of(parameter)
    stored = pipe.read(words)
    assert pipe.values_of(stored) == (value,)
    assert wording.show(pipe, stored) == shown
    assert pipe.read(shown) == stored


@pytest.mark.parametrize(
    ("parameter", "words", "named"),
    [
        (Number("by", -48, 48), "-49", "-48 to 48"),
        (LENGTH, "250", 'cannot be "250": use 1 ms to 60000 ms'),
        (LENGTH, "0 ms", 'cannot be "0 ms"'),
        (LENGTH, "1e9 s", 'cannot be "1e9 s"'),
        (LENGTH, "1/0", 'cannot be "1/0"'),
        (LENGTH, "1/64", "no whole number of MIDI clocks"),
        (LENGTH, "ms", 'cannot be "ms"'),
        (TARGET, "to", "is missing"),
        (TARGET, "to cc", 'cannot be "cc"'),
        (TARGET, "to cc 128", 'cannot be "cc 128"'),
        (TARGET, "to pressure", "use cc 74, note C2, bend"),
        (TARGET, "to sysex F0 43 vv", "ends with F7"),
        (TARGET, "to sysex F0 80 F7", '"80"'),
        (TARGET, "to sysex F0" + " 01" * 63 + " F7", "3 to 64 bytes"),
        (NOTES, "C2", 'cannot have "c2"'),
        (NOTES, "C2=", 'cannot have "c2="'),
        (NOTES, "C2=H2", 'cannot have "c2=h2"'),
        (NOTES, "C2=D2 36=E2", "C2 twice"),
        (Program(), "0", "1 to 128"),
        (PATCH, "3:17", "0:3:17"),
        (INTERVALS, "1 2 3 4", "1 too many"),
        (SCALA, "tuning", ".scl file"),
        (SCALA, "../tuning.scl", ".scl file"),
    ],
)
def test_a_mistake_is_named_with_its_cure(parameter, words, named):
    with pytest.raises(Mistake) as raised:
        pipe_of(parameter).read(words)
    assert named in str(raised.value)


def test_every_note_length_reads_back():
    pipe = pipe_of(LENGTH)
    for clocks in range(1, 800):
        assert wording.read_word(pipe, LENGTH, wording.word_of(LENGTH, -clocks)) == -clocks


def test_four_bytes_hold_a_pipe_while_its_further_parameters_have_their_defaults():
    pipe = pipe_of(*[Number(name, default=7) for name in "abcde"])
    assert pipe.read("1 2") == b"\1\2\7\7"
    assert pipe.values_of(b"\1\2\3\4") == (1, 2, 3, 4, 7)
    assert wording.show(pipe, b"\1\2\3\4") == "1 2 3 4"
    assert pipe.read("1 2 3 4 5") == "1 2 3 4 5"
    assert pipe_of().read("") == bytes(4)
    with pytest.raises(Mistake, match="takes words"):
        pipe_of(LENGTH).values_of(bytes(4))


def test_only_the_parameters_of_the_chosen_mode_apply():
    pipe = pipe_of(Modes("mode", ("off",), ("on", LENGTH, Channel())), Number("last"))
    for words, names in ("off 1", "mode last"), ("on 1/8 2 1", "mode length channel last"):
        applying = [(place, each.name) for place, each in pipe.walk(pipe.values_of(words))]
        assert applying == list(enumerate(names.split()))


def test_what_a_knob_can_sweep():
    assert list(wording.sweep(Number("by", -2, 1), 0)) == [-2, -1, 0, 1]
    assert wording.sweep(Choice("step", "a", "b", "c", values=(24, 6, 24)), 6) == [24, 6]
    assert wording.sweep(LENGTH, 250) == range(1, 60001)
    assert wording.sweep(LENGTH, -5)[:6] == [-1, -2, -3, -4, -5, -6]
    assert wording.sweep(TARGET, b"\xb0\x4a")[7] == b"\xb0\x07"
    assert wording.sweep(PATCH, (0, 3, 16))[127] == (0, 3, 127)
    assert not wording.sweep(NOTES, ((1, 2),))
