import pytest

from circuitklik.midi.messages import Splitter


@pytest.mark.parametrize(
    ("stream", "messages"),
    [
        pytest.param("90 3C 40 3E 40 C0 01 02", "903C40 903E40 C001 C002", id="running status"),
        pytest.param("90 3C F8 40", "F8 903C40", id="realtime inside a message"),
        pytest.param("F0 01 FE 02 F7", "FE F00102F7", id="realtime inside a sysex"),
        pytest.param("F0 01 90 3C 40", "F001F7 903C40", id="sysex cut short"),
        pytest.param("90 3C 40 F3 01 3E 40 F6 01", "903C40 F301 F6", id="common ends running status"),
        pytest.param("01 F7 02 F4 03 90 3C", "", id="strays"),
    ],
)
def test_messages_do_not_depend_on_how_the_stream_is_cut(stream, messages):
    data, expected = bytes.fromhex(stream), [bytes.fromhex(message) for message in messages.split()]
    splitter = Splitter()
    assert Splitter().split(data) == expected
    assert [message for byte in data for message in splitter.split(bytes([byte]))] == expected
