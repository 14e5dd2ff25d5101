import pytest

from circuitklik.editor.model import parameters
from circuitklik.editor.model.effect import Fate, effect_of
from circuitklik.editor.model.pipe_form import PipeForm, new_pipe, search
from circuitklik.pipes.catalog import DesktopCatalog
from klik.pipe import File, Modes
from klik.settings.model import Settings
from klik.text.mistake import Mistake

CATALOG = DesktopCatalog()
SETTINGS = Settings(catalog=CATALOG)
OWN = '''"""Mine."""
from klik.pipe import BY_VALUE, NOTES, Duration, ListOf, Note, Number, velocities
ID = 0x70
HANDLES = NOTES
GOES_BY = BY_VALUE
PARAMETERS = (Number("by", -64, 63, default=-3), Duration("time"), ListOf("notes", Note("note")))
def build(send, by, time, notes):
    return velocities(send, [old + by for old in range(128)])
'''


def form(text):
    return PipeForm(text, CATALOG)


def effect(text):
    return effect_of(form(text).pipe, form(text).values)


@pytest.mark.parametrize("name", CATALOG.names())
def test_a_new_pipe_has_no_mistake_in_any_of_its_modes(name):
    first = form(new_pipe(CATALOG.load(name)))
    forms = [first]
    for place, field in enumerate(first.fields()):
        if isinstance(field.parameter, Modes):
            forms += [form(first.with_words(place, mode)) for mode in parameters.options(field.parameter)]
    for each in forms:
        needs_file = any(isinstance(field.parameter, File) for field in each.fields())
        assert each.values is not None
        assert needs_file or not each.fault(SETTINGS), each.text


def test_a_new_pipe_is_its_example_but_a_new_map_changes_nothing():
    assert new_pipe(CATALOG.load("CHANCE")) == "CHANCE 75"
    assert new_pipe(CATALOG.load("NOTEMAP")) == "NOTEMAP C4=C4"


def test_a_change_of_mode_keeps_what_both_modes_have():
    assert form("bypass kbsplit 60 2 up 7").with_words(2, "down") == "bypass KBSPLIT C4 2 down 7"
    assert form("KBSPLIT raw 3C 01 01 07").with_words(2, "none") == "KBSPLIT C4 2 none"


def test_the_firmware_words_each_refusal():
    with pytest.raises(Mistake, match='NOTECHG\'s semitones cannot be "200": use 0 to 127'):
        form("NOTECHG up 12").with_words(1, "200")
    assert form("NOTERNG C5 C3").fault(SETTINGS) == "NOTERNG: put the lower note first"
    assert form("NOTERNG C5 C3").with_words(1, "C6") == "NOTERNG C5 C6 inside"
    assert 'did you mean "NOTECHG"' in form("NOTECHJ up 1").fault(SETTINGS)
    assert "write a pipe's name" in form(5).fault(SETTINGS)


def test_a_users_pipe_is_found_and_has_a_form_and_a_curve(make_draft):
    catalog = make_draft(own=OWN).catalog
    pipe = search(catalog, "OWN mine")[0]
    own = PipeForm(new_pipe(pipe), catalog)
    assert own.text == "OWN -3 250 ms C4"
    assert own.with_words(1, "1/8") == "OWN -3 1/8 C4"
    assert effect_of(pipe, own.values).curve.outputs[100] == 97


def test_splits_ranges_and_curves_are_found_by_playing_the_pipe():
    assert effect("KBSPLIT C4 2 down 12").keys[59:61] == [Fate(1, 0), Fate(2, -12)]
    assert effect("NOTERNG C2 C3").keys[35:37] == [None, Fate(1, 0)]
    assert effect("VLCURV3 hard").curve.outputs[64] == 32
    assert effect("CCSCALE 7 127 0").curve == ("controller 7", list(range(127, -1, -1)))
    assert effect("CHANMAP rotate 1") == effect("CHORD major") == ([], None)
