import pytest


@pytest.fixture
def ledger(tmp_path_factory, monkeypatch):
    """An empty record of what we have written, in place of the user's."""
    folder = tmp_path_factory.mktemp("ledger")
    monkeypatch.setattr("planbound.instances.backups.ledger_file", lambda: folder / "written")
    return folder / "written"
