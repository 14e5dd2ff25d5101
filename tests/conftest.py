import gc
import os

import pytest

pytest.register_assert_rewrite("helpers.recorded")


def pytest_collection_finish():
    """Each simulator leaves cycles behind, and collecting them would walk all of pytest's objects too."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def cache_of_our_own(tmp_path_factory):
    """`klik install` keeps the rewritten firmware in the user's cache. The workers of one run share ours."""
    base = tmp_path_factory.getbasetemp()
    cache = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(cache))
        yield


@pytest.fixture
def make_sim():
    """`make_sim(settings="...", files={...}, boards=2, nvm=False, bridge=False, models={...})`: a Bench.

    The test fails if a script ends in an exception or `usb_midi` sends a corrupt packet. A test that
    expects either clears `board.crashes` or `board.usb.midi.corrupt`.
    """
    from helpers.bench import Bench  # Here, so that tests with no simulator do not import one.

    made = []

    def make(drive=None, *, settings=None, files=None, **options):
        own_settings = {} if settings is None else {"settings.toml": settings}
        made.append(Bench(drive, files={**(files or {}), **own_settings}, **options))
        return made[-1]

    yield make
    for bench in made:
        bench.close()
    boards = [board for bench in made for board in bench.boards]
    if crashes := [crash for board in boards for crash in board.crashes]:
        pytest.fail(crashes[0], pytrace=False)
    assert not any(board.usb.midi.corrupt for board in boards)


@pytest.fixture
def sim(make_sim):
    """A booted board at factory settings, with the host, the bridge and a terminal connected."""
    return make_sim()
