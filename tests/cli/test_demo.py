import zipfile

import numpy as np
import pytest
from pyhdf.SD import SD
from pytest import approx

from fireledger.compute.methods import method_names
from tests.manual import blocks

pytestmark = pytest.mark.slow


def test_its_area_is_that_of_its_files(demo):
    pixels = sum(
        np.count_nonzero(SD(str(path)).select("Burn Date")[:] > 0) for path in demo.folder.glob("data/burned/*")
    )
    assert demo.area("run = 'tier1'") == approx(pixels * 21.46587, rel=1e-6)


def test_it_has_a_neighbour_provinces_and_a_dry_season(demo):
    assert {"XMB", "XKA"} <= demo.area_by("country").keys()
    assert len(demo.area_by("region", "country = 'XMB'")) == 5
    assert demo.area("run = 'tier1' AND month BETWEEN 6 AND 9") > 0.8 * demo.area("run = 'tier1'")


def test_its_only_warning_is_that_it_is_synthetic(demo):
    assert demo.rows("SELECT name FROM quality_checks WHERE run = 'tier1' AND status <> 'pass'") == [("real_data",)]


def test_it_runs_every_method_and_writes_the_report_and_the_workbook(demo):
    query = "SELECT count(DISTINCT method) FROM runs JOIN emissions_by_country_year USING (run) WHERE tonnes > 0"
    assert demo.one(f"{query} AND method <> 'series'") == len(method_names())
    assert "Miombia" in (demo.folder / "report.html").read_text(encoding="utf-8")
    assert zipfile.is_zipfile(demo.folder / "tables.xlsx") and zipfile.is_zipfile(demo.folder / "chapter.docx")


def test_its_series_runs_from_1990(demo):
    assert demo.rows("SELECT count(*), min(year) FROM whole_years WHERE run = 'national'") == [(34, 1990)]
    query = "SELECT year, technique FROM series_years WHERE category = 'savanna' AND year IN (1990, 1996, 2021)"
    assert dict(demo.rows(query)) == {1990: "overlap", 1996: "interpolated", 2021: "calculated"}
    assert (
        demo.one(
            "SELECT count(*) FROM crt_rows WHERE run = 'national' AND code = '3.F.4' AND species = 'CH4' AND tonnes > 0"
        )
        == 34
    )


@pytest.mark.parametrize(
    "view",
    [
        "ipcc_comparison",
        "ipcc_default_comparison",
        "reported_comparison",
        "reported_differences",
        "run_differences",
        "product_overlap",
        "uncertainty_by_region_year",
        "simulated_intervals",
        "trend_uncertainty",
        "biofuel_emissions_by_country_month",
    ],
)
def test_it_fills_the_comparisons(demo, view):
    assert demo.rows(f"SELECT * FROM {view} WHERE country = 'XMB' LIMIT 1")


def test_the_manuals_queries_give_rows(demo):
    queries = [block.text for block in blocks(language="sql") if "'XMB'" in block.text or block.page.name == "sql.md"]
    assert len(queries) > 5
    assert [query for query in queries if not demo.rows(query)] == []
