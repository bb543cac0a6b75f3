"""Real MODIS files against separate programs and official figures. The files may not be shipped, so these need
them in ../shared/data. docs/validation.md gives the sources."""

from datetime import date
from pathlib import Path

import pytest
from pytest import approx

DATA = (Path(__file__).parents[3] / "shared/data").as_posix()
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not Path(DATA).is_dir(), reason="the real files are not here")]

# The name, the place of ignition, its date, the official area (ha), and the area that a separate program joins (ha).
FIRES = [
    ("August Complex", -122.673, 39.776, "2020-08-16", 417_898, 378_231),
    ("Bobcat", -117.868, 34.241, "2020-09-06", 46_942, 46_805),
    ("Creek", -119.261, 37.191, "2020-09-05", 153_738, 129_443),
    ("CZU Lightning Complex", -122.223, 37.172, "2020-08-16", 35_009, 24_993),
    ("Dolan", -121.602, 36.123, "2020-08-18", 50_555, 49_663),
    ("Glass", -122.497, 38.563, "2020-09-27", 27_310, 23_742),
    ("July Complex", -121.477, 41.699, "2020-07-22", 33_695, 31_251),
    ("LNU Lightning Complex", -122.149, 38.482, "2020-08-17", 146_990, 113_169),
    ("North Complex", -120.931, 40.091, "2020-08-17", 129_068, 120_542),
    ("Red Salmon Complex", -123.433, 41.185, "2020-07-27", 58_557, 42_818),
    ("SCU Lightning Complex", -121.304, 37.439, "2020-08-16", 160_508, 145_177),
    ("Slater and Devil", -123.375, 41.766, "2020-09-08", 67_229, 41_979),
    ("SQF Complex", -118.497, 36.255, "2020-08-19", 70_828, 60_755),
    ("W-5 Cold Springs", -120.281, 41.029, "2020-08-18", 34_324, 25_415),
    ("Zogg", -122.567, 40.539, "2020-09-27", 22_799, 23_342),
]
# The largest fire within 5 km of the ignition, or else the nearest.
AT_IGNITION = """
SELECT fire_id, burned_ha FROM fire_events, ST_Distance(geom::geography, ST_Point(%s, %s, 4326)::geography) AS metres
ORDER BY greatest(metres, 5000), burned_ha DESC LIMIT 1"""


def test_california_in_2020(work):
    work.datasets = {
        "burned": {"product": "mcd64a1", "files": f"{DATA}/california/MCD64A1.006_Burn_Date_*.tif"},
        "cover": {"product": "mcd12c1", "files": f"{DATA}/global/MCD12C1.A2019001.*.tif"},
        "climate": {"product": "ipcc_climate", "files": f"{DATA}/global/ipcc_climate_1985-2015.tif"},
    }
    work.zones = {
        "provinces": {"file": f"{DATA}/california/CA-counties-2012.geojson", "name_column": "name", "country": "USA"}
    }
    work.text(
        "carb.csv", "country,year,category,area (ha),dry matter (t),CO2 (t)\nUSA,2020,all,1699680,73570036,106700000"
    )
    work.datasets["carb"] = {"kind": "reported", "files": "carb.csv"}
    work.run["uncertainty"] = {"draws": 0}
    work.runs["gwem"] = {**work.run, "method": "gwem", "parameters": {"fuel": "regional"}}
    work.run.update(fire_events=True, emission_factors="gfed4", inputs=work.run["inputs"] | {"climate_zone": "climate"})
    work.update()

    days = dict(work.rows("SELECT date, sum(burned_ha) FROM activity_by_country_day GROUP BY 1"))
    assert sum(days.values()) == approx(1_540_406.07, abs=0.1)
    assert (days[date(2020, 9, 9)], days[date(2020, 8, 19)]) == approx((99_544.9, 87_011.6), abs=0.1)
    query = "SELECT sum(burned_ha) FROM activity_by_country_day WHERE date = '2020-09-09' AND category = 'forest'"
    assert work.one(query) == approx(61_607.6, abs=0.1)
    months = [
        [days.get(date(2020, month, day + 1), 0) for day in range(length)] for month, length in ((8, 31), (9, 30))
    ]
    assert [max(month) / (sum(month) / len(month)) for month in months] == approx([4.5, 4.0], abs=0.05)
    misplaced_ha = sum(abs(day - sum(month) / len(month)) for month in months for day in month) / 2
    assert misplaced_ha / sum(map(sum, months)) == approx(0.42, abs=0.005)

    assert work.one("SELECT count(*) FROM fire_events") == 308
    largest = work.rows("SELECT first_day, peak_day, last_day FROM fire_events ORDER BY burned_ha DESC LIMIT 1")
    assert largest == [(date(2020, 8, 14), date(2020, 9, 10), date(2020, 10, 20))]
    ratios = []
    for name, *place, ignition, official_ha, joined_ha in FIRES:
        ((fire_id, burned_ha),) = work.rows(AT_IGNITION, *place)
        assert burned_ha == approx(joined_ha, abs=0.6), name
        query = "SELECT coalesce(sum(burned_ha), 0) FROM day_detail WHERE fire_id = %s AND date < %s::date - 1"
        assert work.one(query, fire_id, ignition) < 0.003 * burned_ha, name
        ratios.append(burned_ha / official_ha)
    assert sorted(ratios)[::7] == approx([0.62, 0.87, 1.02], abs=0.005)

    co2 = {run: work.tonnes("CO2", f"run = '{run}' AND country = 'USA'") / 106.7e6 for run in work.runs}
    assert co2 == approx({"tier1": 0.50, "gwem": 0.72}, abs=0.005)
    of_carb = "WHERE (run, source, species) = ('tier1', 'carb', 'CO2')"
    split_t = work.rows(f"SELECT by_area_t, by_fuel_t, by_factor_t FROM reported_differences {of_carb}")
    assert split_t == [approx((-7.7e6, -55.3e6, 10.1e6), abs=0.05e6)]
    assert "4.3 %" in work.one(f"SELECT DISTINCT caveat FROM reported_comparison {of_carb}")
    assert "14,481 ha burned again" in (again := work.check("burned_again")[1]) and "13,582 ha, or 44%" in again
    assert "(32.8%) outside the tropics" in work.check("savanna_outside_tropics")[1]


def test_korontzi_in_north_america_in_2001(work):
    inputs = f"{DATA}/north-america-2001"
    work.datasets = {
        "burned": {"product": "mcd64a1", "files": f"{DATA}/modis-hdf/MCD64A1.A2001*.hdf"},
        "ndvi": {"kind": "quantity", "files": f"{inputs}/ndvi_*.tif", "unit": "index", "scale": 0.0001},
        "trees": {"kind": "quantity", "files": f"{inputs}/woody_cover_2001.tif", "unit": "%"},
    }
    work.zones = {}
    work.run.update(method="korontzi", zones=[], parameters={"fuel": "mean"}, daily=True, uncertainty={"draws": 0})
    work.run["inputs"] = {"burned_area": "burned", "tree_cover": "trees", "ndvi": "ndvi"}
    work.update()
    query = "SELECT sum(burned_ha), sum(dry_matter_t) FROM activity_by_country_day WHERE month = %s"
    expected = {5: (2_447, 806), 6: (1_073, 1_072), 7: (1_910, 61), 8: (48_126, 41_132), 9: (1_309, 3_186)}
    for month, amounts in expected.items():
        assert work.rows(query, month) == [approx(amounts, abs=2)], month
    assert work.check("method_limits")[0] == "warn"
