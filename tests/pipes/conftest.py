from functools import partial

import pytest

from helpers.playing import Slot


@pytest.fixture
def slot(make_sim):
    return partial(Slot, make_sim)
