from functools import cache

import pytest

import banditlab
from tests.surface import PINNED, surface

pytestmark = pytest.mark.usefixtures("forked_workers")
current = cache(surface)


def test_no_promise_is_removed_or_renamed():
    assert set(PINNED.read_text().splitlines()) - current() == set()


def test_every_promise_is_pinned():
    unpinned = current() - set(PINNED.read_text().splitlines())
    assert not unpinned, "If these are meant to be public for good, run: python -m tests.surface"


def test_the_top_level_offers_exactly_its_all():
    assert sorted(name for names in banditlab._HOMES.values() for name in names) == sorted(
        dir(banditlab)
    )
    assert not hasattr(banditlab, "simulat")
