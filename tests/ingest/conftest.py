import pytest

from tests.ingest.download_server import running_site
from tests.ingest.reading import Files
from tests.ingest.tables import Read, write_workbook


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.fixture
def site(tmp_path, monkeypatch, caplog):
    with running_site(tmp_path, monkeypatch, caplog) as site:
        yield site


@pytest.fixture
def read(tmp_path):
    """Read a table of statistics, given as text or as the rows of a workbook."""

    def statistics(table, name="table.csv", merges=(), percent=(), more=None, **keys):
        path = tmp_path / name
        if isinstance(table, str):
            path.write_text(table, encoding="utf-8")
        else:
            write_workbook(path, table, merges, percent, more)
        keys = {
            "kind": "burned_area",
            "encoding": "statistics",
            "zones": "z",
            "zone_column": "zone",
            "unit": "ha",
        } | keys
        return Read(path, **{key: value for key, value in keys.items() if value is not None})

    return statistics
