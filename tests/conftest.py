from collections import defaultdict

import pytest
from support import EXAMPLES

MANY_SEEDS, EVERY = 8, 3


def pytest_collection_modifyitems(config, items):
    """A test with many seeds runs a third of them, unless PLANBOUND_EXAMPLES asks for more."""

    def seed_of(item):
        return item.callspec.params.get("seed") if hasattr(item, "callspec") else None

    seeds = defaultdict(dict)
    for item in items:
        seeds[item.function].setdefault(seed_of(item), len(seeds[item.function]))

    def is_spared(item):
        own = seeds[item.function]
        return EXAMPLES == 1 and len(own) >= MANY_SEEDS and own[seed_of(item)] % EVERY

    config.hook.pytest_deselected(items=list(filter(is_spared, items)))
    items[:] = [item for item in items if not is_spared(item)]


@pytest.fixture
def ledger(tmp_path_factory, monkeypatch):
    """An empty record of what we have written, in place of the user's."""
    folder = tmp_path_factory.mktemp("ledger")
    monkeypatch.setattr("planbound.instances.backups.ledger_file", lambda: folder / "written")
    return folder / "written"
