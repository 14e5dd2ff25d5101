"""Holds a configuration descriptor against USB MIDI 1.0, and against what Windows and macOS insist on."""


def checked_cables(configuration):
    """The string index that names each cable. It shares nothing with the firmware, which it checks."""
    assert int.from_bytes(configuration[2:4], "little") == len(configuration)
    parts, rest = [], bytes(configuration)
    while rest:
        assert 2 <= rest[0] <= len(rest)
        parts.append(rest[: rest[0]])
        rest = rest[rest[0] :]
    interfaces = [part for part in parts if part[1] == 4]
    assert [part[2] for part in interfaces] == list(range(configuration[4]))
    control, streaming = interfaces[-2:]
    assert (control[4:8], streaming[4:8]) == (b"\0\1\1\0", b"\2\1\3\0")
    # Windows groups the two interfaces, and finds the second, by this header.
    assert parts[parts.index(control) + 1] == bytes([9, 0x24, 1, 0, 1, 9, 0, 1, streaming[2]])

    header, *jacks, out_endpoint, out_jacks, in_endpoint, in_jacks = parts[parts.index(streaming) + 1 :]
    length = sum(map(len, parts[parts.index(streaming) + 1 :]))
    assert header == b"\x07\x24\x01\x00\x01" + length.to_bytes(2, "little")
    by_id = {jack[4]: jack for jack in jacks}
    assert len(by_id) == len(jacks)
    assert 0 not in by_id
    for jack in jacks:
        assert (len(jack), jack[1], jack[2]) in ((6, 0x24, 2), (9, 0x24, 3))
        if jack[2] == 3:  # its one pin comes from an IN jack, on the other side of the device
            assert (jack[5], jack[7]) == (1, 1)
            assert by_id[jack[6]][2:4] == bytes([2, 3 - jack[3]])
    sides = []
    for endpoint, listed, kind in ((out_endpoint, out_jacks, 2), (in_endpoint, in_jacks, 3)):
        assert endpoint[:2] + endpoint[3:] == bytes([9, 5, 2, 64, 0, 0, 0, 0])
        assert endpoint[2] >> 7 == (kind == 3)
        assert listed[1:4] == bytes([0x25, 1, len(listed) - 4])
        # Linux goes by the list, and other systems by the order of the jacks: so the two must agree.
        assert list(listed[4:]) == [jack[4] for jack in jacks if jack[2:4] == bytes([kind, 1])]
        sides.append([by_id[each][-1] for each in listed[4:]])
    assert sides[0] == sides[1]
    assert 1 <= len(sides[0]) <= 16
    return sides[0]
