"""Expected values are worked out by hand, from IPCC Tables 2.4 and 2.5 and the AR5 potentials. Data is synthetic."""

from math import log

from pytest import approx

SAVANNA_CO2E_T_HA = 7 * (2.3 * 28 + 0.21 * 265) / 1000
QUERY = (
    "SELECT year, baseline_co2e_tonnes, abated_t, by_area_t, by_fuel_t, by_factor_t, years_averaged, caveat"
    " FROM abatement(%s::integer[]) WHERE gwp_set = 'AR5' AND run = %s AND category = 'savanna'"
)


def test_years_against_a_baseline(work):
    """2016 is missing, 2017 has no figure for savanna, and 2018 is a year without fire."""
    rows = ["2017,savanna,NE", "2018,savanna,0", "2019,savanna,800", "2020,savanna,100"]
    rows += [f"{year},forest,5" for year in range(2017, 2021)]
    work.text("areas.csv", "\n".join(["year,category,ha,name", *(f"{row},West" for row in rows)]))
    work.provinces(West=(20, -15.2, 20.2, -15))
    columns = {"year_column": "year", "category_column": "category", "area_column": "ha", "zone_column": "name"}
    table = {"kind": "burned_area", "encoding": "statistics", "files": "areas.csv", "zones": "provinces", "unit": "ha"}
    work.datasets = {"table": table | columns}
    work.datasets["burned"] = {"kind": "burned_area", "encoding": "mask", "files": "burned/*"}
    work.run.update(inputs={"burned_area": "table"}, uncertainty={"draws": 0})

    for name, burned in {"2019": [1, 1, 0], "2020": [0, 0, 1], "2021-08": [1, 0, 0]}.items():
        work.raster(f"burned/burn_{name}.tif", burned, "uint8")
    work.raster("cover.tif", [9, 9, 8], "uint8")
    work.datasets["cover"] = {"kind": "land_cover", "legend": "igbp", "files": "cover.tif"}
    work.runs["map"] = work.run | {"inputs": {"burned_area": "burned", "land_cover": "cover"}}
    work.update()

    def abatement(baseline, run):
        return {year: row for year, *row in work.rows(QUERY, baseline, run)}

    years, caveat = (
        abatement([2016, 2017, 2018, 2019], "tier1"),
        "the baseline leaves out incomplete years: 2016, 2017",
    )
    baseline_t, abated_t = 400 * SAVANNA_CO2E_T_HA, 300 * SAVANNA_CO2E_T_HA
    assert years[2020] == approx([baseline_t, abated_t, abated_t, 0, 0, 2, caveat])
    assert years[2018][:5] == approx([baseline_t, baseline_t, baseline_t, 0, 0])
    assert years[2017][1:] == [None] * 4 + [2, f"the year is not complete; {caveat}"]

    # From 200 ha of savanna at 7 t/ha to 100 ha of woody savanna at 6 t/ha.
    years, abated_t = abatement([2019], "map"), (200 - 100 * 6 / 7) * SAVANNA_CO2E_T_HA
    of_area = log(2) / log(2 * 7 / 6)
    assert years[2020][1:] == approx([abated_t, abated_t * of_area, abated_t * (1 - of_area), 0, 1, None])
    assert years[2021][1:] == [None] * 4 + [1, "the year is not complete"]
    assert abatement([2021], "map")[2020] == [None] * 5 + [0, "the baseline leaves out incomplete years: 2021"]
