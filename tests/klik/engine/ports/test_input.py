import pytest


@pytest.mark.parametrize(("last_words", "ending"), [("F0 01", "F7"), ("FE 90 3C 40", "80 3C 00")])
def test_silence_is_noticed_on_a_jack_that_once_crowded_an_output(make_sim, last_words, ending):
    sim = make_sim(settings='[jack1]\nto = ["jack3"]\n[jack2]\nto = ["jack3"]\n')
    sim.send(jack1="B0 01 02 " * 300, jack2="B1 01 02 " * 300)
    sim.send("jack1", last_words)
    sim.wait(700)
    assert sim.raw() == {"jack3": ending}
