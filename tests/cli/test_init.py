import json
import re
import subprocess
import tomllib

import pytest
from pytest import approx

from fireledger.cli.init import write_project
from fireledger.cli.inspect import print_inspection
from fireledger.core.errors import InputError
from fireledger.core.workers import Workers
from fireledger.project import stages
from fireledger.project.file import DEFAULT_PROJECT
from fireledger.project.loading import load_project
from tests.ingest.reading import Files
from tests.work import COMMAND, SAVANNA

NATIONAL = "SELECT country, category, sum(burned_ha) FROM activity_by_country_year GROUP BY 1, 2"


def initialised(work, country=None):
    """The project that init writes for a folder, updated in the test's own database, without its report."""
    text = write_project(work.folder, work.path, country).read_text()
    work.path.write_text(text.replace(tomllib.loads(text)["name"], work.name).partition("[reports.")[0])
    assert not stages.update(load_project(work.path), workers=Workers(1)).errors
    return work


def test_a_folder_of_downloads(work):
    for day in (214, 245):
        work.raster(f"modis/MCD64A1.061_Burn_Date_doy2020{day}_aid0001.tif", [day])
        work.raster(f"modis/MCD64A1.061_QA_doy2020{day}_aid0001.tif", [3])
    work.raster("MCD12Q1 [2020].tif", [SAVANNA], "uint8")
    work.raster("worldcover.tif", [17], "uint8")
    work.raster("mystery.tif", [5])
    work.text("broken.geojson", "{")
    work.polygons([({"GID_0": "ZMB", "NAME_0": "Zambia", "NAME_1": "Western"}, (19, -16, 21, -14))])
    assert initialised(work).area_by("(country, region)::text") == {"(ZMB,Western)": 200}
    text = work.path.read_text()
    assert 'files = "modis/MCD64A1.061_Burn_Date_doy*_aid0001.tif"' in text
    assert text.count("# Left out") == 3
    with pytest.raises(InputError, match="already exists"):
        write_project(work.folder, work.path)


def test_statistics_are_matched_to_their_zones(work):
    work.provinces(West=(19, -16, 21, -14))
    work.text("fires.csv", "Year;Province;Fires;Forest burned (km2)\n2020;West;3;1,5\n")
    assert initialised(work).area_by("category") == approx({"forest": 150})


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FIRELEDGER_HOME", str(tmp_path / "home"))
    return Files(tmp_path)


@pytest.mark.parametrize(
    ("name", "values", "keys"),
    [
        ("MCD64A1_burned_2020.tif", [1, 0], {"encoding": "mask"}),
        ("2020/scars.tif", [1, 1], {"encoding": "mask", "nodata_means": "unburned"}),
        ("last_fire.tif", [2018, 0], {"encoding": "burn_year"}),
        ("burn_month_2020.tif", [5, 0], {"encoding": "burn_month"}),
        ("burn_date_2020.tif", [200, 0], {"encoding": "burn_date"}),
        ("burned_2020_ha.tif", [40, 0], {"encoding": "area"}),
        ("fire_severity_2020.tif", [2, 3], None),
        ("burned_2019_20240315.tif", [1, 0], None),
    ],
)
def test_init_proposes_only_what_would_be_read(files, name, values, keys):
    files.raster(name, values)
    written = tomllib.loads(write_project(files.folder).read_text()).get("datasets")
    assert written == (keys and {"burned": {"files": name, "kind": "burned_area", **keys}})


def test_inspect_a_dataset_and_a_file_of_it(files, capsys):
    files.raster("data/2019/a_km2.tif", [0.5, 0.25], "float32")
    files.raster("data/2020/a_km2.tif", [1], "float32", unit="ha")
    DEFAULT_PROJECT.write_text('name = "x"\n[datasets.burned]\nproduct = "gfed5_1"\nfiles = "data/*/*"')
    before = set(files.folder.rglob("*"))
    done = subprocess.run([*COMMAND, "inspect", "burned"], capture_output=True, text=True)
    assert done.returncode == 1
    assert '  unit: km2, from its name\n    its name: "km2"\n    the preset: "m2"\n' in done.stdout
    assert "  year: 2019, from its folder\n" in done.stdout
    assert "contains: 1 layer; 2019; 75.0 ha" in done.stdout
    assert (
        "refused: a_km2.tif gives unclear or conflicting information about its unit"
        ' (its metadata: "ha"; its name: "km2"' in done.stdout
    )
    assert set(files.folder.rglob("*")) == before
    assert print_inspection("data/2019/a_km2.tif", DEFAULT_PROJECT)
    assert capsys.readouterr().out.split()[-4:] == ["2019", "75.00", "all", "75.00"]
    with pytest.raises(InputError, match='Did you mean "burned"'):
        print_inspection("burnt", DEFAULT_PROJECT)


def test_inspect_a_table(files, capsys):
    (files.folder / "fires.csv").write_text("zone,year,month,km2\nA,2020,7,1.5\nB,2020,7,2\n")
    keys = 'kind = "burned_area", encoding = "statistics", files = "*.csv", zones = "z", zone_column = "zone"'
    keys += ', year_column = "year", month_column = "month", area_column = "km2", unit = "km2"'
    DEFAULT_PROJECT.write_text(f'name = "x"\ndatasets.burned = {{ {keys} }}\nzones.z = {{ file = "z.gpkg" }}')
    assert print_inspection("burned", DEFAULT_PROJECT)
    assert "2020-07; 350.0 ha" in capsys.readouterr().out


def test_inspect_without_a_project(files, capsys):
    files.raster("MCD64A1.A2020214.tif", [214, 0])
    assert print_inspection("MCD64A1.A2020214.tif", DEFAULT_PROJECT)
    assert 'product = "mcd64a1"' in (printed := capsys.readouterr().out) and "2020-08; 100.0 ha" in printed
    files.raster("mystery.tif", [5])
    assert not print_inspection(".", DEFAULT_PROJECT)


def polygons(path, properties):
    shape = {"type": "Polygon", "coordinates": [[[20, -15], [21, -15], [21, -14], [20, -15]]]}
    features = [{"type": "Feature", "properties": each, "geometry": shape} for each in properties]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def test_init_takes_a_column_for_each_year(files, capsys):
    polygons(files.folder / "provinces.geojson", [{"name": "North"}, {"name": "South"}])
    for name in ("burned_km2.csv", "burned.csv", "planted_ha.csv"):
        (files.folder / name).write_text("Province,2020,2021\nNorth,1,2\nSouth,3,4\nTotal,4,6\n")
    text = write_project(files.folder).read_text()
    ((name, keys),) = tomllib.loads(text)["datasets"].items()
    assert keys["files"] == "burned_km2.csv" and "In which unit" in text
    assert print_inspection(name, DEFAULT_PROJECT)
    assert "1,000.0 ha" in capsys.readouterr().out


def test_init_leaves_a_threshold_to_the_user_and_finds_growing_fires(files):
    files.raster("dNBR_2020.tif", [0.3, 0.5], "float32")
    polygons(files.folder / "fires.geojson", [{"FIRE_ID": "a", "IG_DATE": f"2020-0{month}-01"} for month in (8, 9)])
    text = write_project(files.folder).read_text()
    assert "# burned_above = 0.1" in text and "g/m2" not in text
    assert tomllib.loads(text)["datasets"]["burned"]["fire_id_column"] == "FIRE_ID"


def written(files, tables, country="Zambia"):
    """The text that init writes for some tables, and its datasets' own keys."""
    for name, table in tables.items():
        (files.folder / name).write_text(table, encoding="utf-8")
    text = write_project(files.folder, country=country).read_text("utf-8")
    usual = ("kind", "encoding", "unit")
    datasets = tomllib.loads(text).get("datasets", {}).values()
    return text, [{key: value for key, value in each.items() if key not in usual} for each in datasets]


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        (
            "Year;Fires;Forest (ha);Savanna (ha);Total (ha)\n2020;3;0;0;0\n2021;3;0;0;0\n",
            {"year_column": "Year", "area_column": {"forest": "Forest (ha)", "savanna": "Savanna (ha)"}},
        ),
        (
            "Ministry,p. 1\nAño,Provincia,Cobertura,Tipo,Superficie (ha)\n2020,A,forest,Wildfire,1\n",
            {"year_column": "Año", "zone_column": "Provincia", "category_column": "Cobertura"}
            | {"prescribed_column": "Tipo", "area_column": "Superficie (ha)"},
        ),
        (
            "year,Forest area (ha),Forest burned (ha)\n2020,900,1\n",
            {"year_column": "year", "area_column": "Forest burned (ha)", "category": "forest"},
        ),
        (
            "Burned area (ha)\nyear,No. of fires,Forest land,Savannah,Rice,Area burned\n2020,9,1,2,4,7\n",
            {"year_column": "year", "area_column": {"forest": "Forest land", "savanna": "Savannah", "rice": "Rice"}},
        ),
        (
            "year,Wildfires (ha),Prescribed fires (ha)\n2020,1,2\n",
            {
                "year_column": "year",
                "area_column": {"wildfire": "Wildfires (ha)", "prescribed": "Prescribed fires (ha)"},
            },
        ),
        ("Burned area (km2)\nCrop,2019,2020\nRice,1,2\n", {"stratum_column": "Crop"}),
        ("category,ha 2019,ha 2020\nforest,1,2\n", {"category_column": "category", "area_column": "ha {year}"}),
        (
            "country,year,category,area_ha\nZambia,2020,forest,1\nMalawi,2020,forest,2\n",
            {"country_column": "country", "year_column": "year", "category_column": "category"}
            | {"area_column": "area_ha", "where": {"country": ["Zambia"]}},
        ),
    ],
)
def test_init_with_a_country_proposes_the_keys_of_a_table(files, table, keys):
    text, datasets = written(files, {"table.csv": table})
    assert datasets == [{"files": "table.csv", **keys}]
    assert 'unit = "?"' not in text and tomllib.loads(text)["country"] == "ZMB"


def test_init_asks_what_it_cannot_tell(files, caplog):
    table = "Season,Cause,Vegetation,Area\n2019/20,arson,Cork oak,1\n2019/20,lightning,Cork oak,2\n2019/20,,Maize,4\n"
    text, _ = written(files, {"fires.csv": table}, "USA")
    for key in ("season_year", "unit", "repeated_rows", "inputs.climate_zone"):
        assert f'\n# {key} = "?"\n' in text and f"needs the setting {key.removeprefix('inputs.')}" in caplog.text
    assert '# [strata."Cork oak"]' in text and "strata.Maize" not in text


@pytest.mark.parametrize(
    ("table", "country", "doubt"),
    [
        ("country,year,area (ha)\nMalawi,2020,1\n", "ZMB", "no rows for ZMB"),
        ("year,category,area (ha)\n2020,forest,1\n", None, "run init with --country"),
    ],
)
def test_init_says_why_it_leaves_a_table_out(files, table, country, doubt):
    text, datasets = written(files, {"fires.csv": table}, country)
    assert not datasets and re.search(doubt, text.replace("\n# ", " "))


def test_init_leaves_the_residues_of_a_harvest_to_the_user(files):
    text, (keys,) = written(files, {"crops.csv": "Production (kt)\nyear,Rice,Wheat,Total\n2020,1,2,3\n"})
    assert keys["production_column"] == {"rice": "Rice", "wheat": "Wheat"}
    assert '# [strata.rice]\n# crop = "?"\n# residue_ratio = "?"' in text


def test_a_table_and_a_country_make_a_running_project(work):
    work.text("fires.csv", "Year;Forest (ha);Savanna (ha)\n2019;10;1000\n2020;20;3000\n")
    assert sorted(initialised(work, "ZMB").rows(NATIONAL)) == [("ZMB", "forest", 30), ("ZMB", "savanna", 4000)]


def test_maps_and_a_country_make_a_running_project(work):
    work.raster("MCD64A1.A2020214.tif", [214])
    work.raster("MCD12Q1.A2020001.tif", [SAVANNA], "uint8")
    assert initialised(work, "AGO").rows(NATIONAL) == [("AGO", "savanna", approx(100))]


def test_init_joins_the_tables_of_several_years(files):
    _, datasets = written(files, {f"fires_{year}.csv": "category,area (ha)\nforest,1\n" for year in (2019, 2020)})
    assert [each["files"] for each in datasets] == ["fires_*.csv"]


def test_init_refuses_an_unknown_country(files):
    with pytest.raises(InputError, match='Did you mean "Zambia"'):
        write_project(files.folder, country="Zambi")


def test_inspect_tells_of_a_figure_given_twice(files, capsys):
    (files.folder / "fires.csv").write_text("year,category,area (ha)\n2020,forest,1\n2020,forest,2\n")
    assert not print_inspection("fires.csv", DEFAULT_PROJECT)
    assert "a run would refuse it: fires.csv, line 3" in capsys.readouterr().out
