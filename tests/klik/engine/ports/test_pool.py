from klik.engine.ports.backlog import Backlog, Pool


def drain(backlog):
    sent, queue = b"", bytearray(32)
    while backlog.head:
        count = backlog.move(queue, len(queue))
        sent += queue[:count]
    return sent


def test_the_pool_shrinks_once_and_never_under_a_waiting_message():
    pool = Pool()
    backlog = Backlog(pool)
    assert backlog.add(0x90, 60, 64, True, 0)
    assert not pool.shrink()
    assert drain(backlog) == b"\x90\x3c\x40"

    assert pool.shrink()
    assert len(pool.data) == 2048
    assert not pool.shrink()
    assert all(backlog.add(0x80, note, 0, True, 0) for note in range(128))
    assert drain(backlog) == b"".join(bytes((0x80, note, 0)) for note in range(128))
