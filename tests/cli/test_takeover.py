"""From synthetic submissions to an inventory. That it gives their cells is circular as science, but not as a test."""

import random
import re
import tomllib

import openpyxl
import pytest
from pytest import approx

from fireledger.cli.init import write_project
from fireledger.core.errors import InputError
from fireledger.core.workers import Workers
from fireledger.project import stages
from fireledger.project.freshness import find_backlog
from fireledger.project.loading import load_project
from tests import forked
from tests.filings import QUANTITIES, finest, with_sums, write_filing
from tests.work import FOREST as FOREST_CLASS

pytestmark = pytest.mark.slow

A1B = "4(IV).A.1.b"
FOREST = {(A1B, None): (100, None, 3160, 13.6, 0.4)}  # 20 t/ha of tropical forest
CRF = {"is_crt": False, "corner": ("Submission 2023 v2", "ZAMBIA")}
CELLS = "SELECT year, code, subdivision, quantity, value, notation_key FROM crt_cells WHERE run = 'national'"


def filed(work, years, **form):
    for year, given in years.items():
        write_filing(work.folder / f"filed/crt_{year}.xlsx", year, given, **form)


def start(work, years, **form):
    filed(work, years, **form)
    text = write_project(work.folder, work.path).read_text()
    work.path.write_text(
        re.sub(r"(?m)^\[reports\..*\n(.+\n)*", "", text.replace(tomllib.loads(text)["name"], work.name))
    )
    return update(work)


def update(work):
    outcome = stages.update(load_project(work.path), workers=Workers(1))
    assert not outcome.errors, outcome.errors[0]
    return {row[:4]: row[4] if row[5] is None else row[5] for row in work.rows(CELLS)}


def export(work, pattern):
    done = forked.run("export", "national", work.folder / pattern, "-p", work.path)
    assert done.returncode == 0, done.stderr


def add(path, text):
    path.write_text(path.read_text() + text)


def random_row(draw, code):
    keys = ("NO", "NO", "NE", "IE", "NA", "C")
    if draw.random() < 0.4:
        key = draw.choice(keys)
        cells = [key if draw.random() < 0.85 else draw.choice(keys) for _ in QUANTITIES]
    else:
        dry_matter = draw.uniform(1, 1e5)
        cells = [dry_matter / draw.uniform(0.3, 90), dry_matter]
        cells += [dry_matter * usual * draw.uniform(0.5, 1.5) / 1000 for usual in (1600, 4, 0.2)]
        cells[2:] = [cell if draw.random() < 0.7 else draw.choice(keys) for cell in cells[2:]]
    cells[2 if code.startswith("3") else draw.randrange(2)] = None
    return tuple(cells)


def random_submission(draw, is_crt):
    names = (None,), (None,), ("North",), ("North", '+Isles "x", y')
    places = [(code, name) for code in draw.sample(finest(is_crt), 12) for name in draw.choice(names)]
    return {year: {place: random_row(draw, place[0]) for place in places} for year in (2015, 2016, 2018)}


@pytest.mark.parametrize("seed", [0, 1, 2, 21])
def test_any_submission_gives_every_filed_figure_and_key(work, seed):
    years = random_submission(random.Random(seed), is_crt := seed % 2 == 0)
    ours, wrong = start(work, years, **({} if is_crt else CRF)), []
    for year, given in years.items():
        for (code, name), cells in with_sums(given, is_crt).items():
            place = {"4(IV).E": "4(IV).E.1.b", "4(IV).F": "4(IV).F.2.b"}.get(code, code) if name else code
            has_fires = any(isinstance(cell, float) for cell in cells)
            for quantity, cell in zip(QUANTITIES, cells, strict=True):
                if quantity == ("CO2" if code < "4" else "dry_matter_t" * (cells[0] is not None)):
                    continue  # it has no cell
                if cell is None or (quantity in QUANTITIES[:2] and has_fires and not (name or (code, None) in given)):
                    continue  # a sum of ha and of kg is no figure of the tables
                if (found := ours.get((year, place, name, quantity))) != (
                    cell if isinstance(cell, str) else approx(cell, rel=1e-9)
                ):
                    wrong.append((year, code, name, quantity, cell, found))
    assert not wrong, "\n".join(map(str, wrong))
    changed = "abs(difference_t) > 1e-6 OR baseline_key IS DISTINCT FROM notation_key"
    assert work.rows(f"SELECT count(*) > 300, count(*) FILTER (WHERE {changed}) FROM crt_recalculations") == [(True, 0)]
    assert work.check("notation_keys", "national")[0] == "pass"

    export(work, "back/{year}.xlsx")
    add(work.path, '[datasets.back]\nproduct = "crt"\nfiles = "back/*"\n')
    assert update(work) == approx(ours)
    back = work.rows(CELLS.replace("crt_cells WHERE run = 'national'", "filed_cells WHERE dataset = 'back'"))
    back = {row[:4]: row[5] or row[4] for row in back if row[3] in QUANTITIES and row[0] in years}
    gases = {
        key
        for key in ours
        if key[3] in QUANTITIES[2 + (key[1] < "4") :] and key[1] not in ("3", "3.E", "3.F") and key[0] in years
    }
    assert back == approx({key: ours.get(key) for key in {*back, *gases}})


def test_a_new_year_takes_the_values_and_the_keys_of_the_last(work):
    start(work, {2019: FOREST, 2020: {(A1B, None): (100, None, "IE", 27.2, 0.8)}})
    add(work.folder / "activity.csv", '2021,"Forest land (remaining), wildfires",wildfire,no,50,\n')
    ours = update(work)
    assert [ours[2021, A1B, None, each] for each in QUANTITIES] == [50, approx(2000), "IE", approx(13.6), approx(0.4)]
    assert (ours[2019, A1B, None, "CO2"], ours[2021, "3.F", None, "CH4"]) == (approx(3160), "NO")
    assert work.rows("SELECT DISTINCT year FROM crt_recalculations ORDER BY 1") == [(2019,), (2020,)]


def test_a_changed_value_is_a_recalculation_with_its_reason(work):
    start(work, {2020: FOREST})
    parameters = work.folder / "parameters.csv"
    parameters.write_text(parameters.read_text().replace(",6.8,", ",3.4,"))
    add(work.path, '[[reporting.recalculations]]\nreason = "A new survey"\n')
    update(work)
    query = "SELECT baseline, code, difference_t, reason FROM crt_recalculations WHERE species = 'CH4' AND reason > ''"
    assert work.rows(query) == [("filed", A1B, approx(-6.8), "A new survey")]


def test_implied_values_say_so(work):
    start(work, {2020: FOREST | {("3.F.1.a", None): (1000, 900, None, 2.43, 0.063)}})
    strata = tomllib.loads(work.path.read_text())["strata"]
    assert [each["source"].partition(": ")[0] for each in strata.values()] == [
        "Implied by the submission ZMB-CRT-2025-V1.0"
    ] * 2
    assert work.rows("SELECT DISTINCT tier, title ~ 'Tier' FROM tiers JOIN runs USING (run)") == [("implied", False)]
    assert [each["fuel_consumed"] for each in strata.values()] == ["0.9 t/ha", "20 t/ha"]
    assert "inferred from CH4 and the default factor of 6.8" in strata["Forest land (remaining), wildfires"]["source"]


@pytest.mark.parametrize(
    ("given", "ch4_t", "words"),
    [
        ({("4(IV).E", None): (None, 1000, 1600, 4, 0.2)}, 4, "is put in 4(IV).E.1.b (2020: 1,600 t of CO2, 4 t of CH4"),
        (FOREST | {("4(IV)", None): (None, None, 3160, 20, 0.4)}, 13.6, "is left out (2020: 6.4 t of CH4)"),
        (FOREST | {(A1B, "Peat"): (100, None, 3160, 20, 0.4)}, 13.6, "only the row is used (2020: 6.4 t of CH4)"),
        ({(A1B, None): (None, 2, 3160, 13.6, 0.4)}, 13.6, "is too small for its emissions"),
        ({(A1B, None): ("C", None, 3160, 13.6, 0.4)}, 13.6, "has no activity value"),
        (FOREST | {(A1B, "Public"): (50, None, 1580, 6.8, 0.2), (A1B, "Army"): ("C", None, "C", "C", "C")}, 13.6, ""),
    ],
)
def test_what_is_not_taken_over_is_named_with_its_tonnes(work, given, ch4_t, words):
    assert start(work, {2020: given}, **CRF)[2020, "4(IV)", None, "CH4"] == approx(ch4_t)
    said = work.path.read_text().partition("# Not imported")[2].replace("\n# ", " ")
    assert words in said if words else not said


@pytest.mark.parametrize(
    ("year", "corner", "words"),
    [
        (2019, ("ITA-CRT-2025-V1.0", "Italy"), r"from 2 countries: ITA \(other.xlsx\), ZMB \(crt_2020.xlsx\)"),
        (2019, ("ZMB-CRT-2025-V1.1", "Zambia"), r"from 2 submissions: ZMB-CRT-2025-V1.0 \(crt_2020.xlsx\), ZMB-CRT"),
        (2020, ("ZMB-CRT-2025-V1.0", "Zambia"), r"2 workbooks are for the year 2020: \S*crt_2020.xlsx, \S*other.xlsx"),
    ],
)
def test_a_mixed_folder_is_refused_by_init_and_by_update(work, year, corner, words):
    start(work, {2020: FOREST})
    work.path.write_text(work.path.read_text().replace("filed/crt_2020.xlsx", "filed/*"))
    other = write_filing(work.folder / "filed/other.xlsx", year, FOREST, corner=corner)
    with pytest.raises(InputError, match=words):
        write_project(work.folder / "filed", work.folder / "new/inventory.toml")
    for _ in range(2):
        with pytest.raises(InputError, match=words):
            raise stages.update(load_project(work.path), workers=Workers(1)).errors[0]
    assert not work.rows("SELECT 1 FROM crt_recalculations")
    other.unlink()
    assert not stages.update(load_project(work.path), workers=Workers(1), prune=True).errors
    assert work.rows("SELECT 1 FROM crt_recalculations")


def test_subdivisions_named_like_footnotes_or_totals_are_kept(work):
    names = "Heath", "Heath (1)", "Zone (a)", "Zone (b)", "Total", "National total", "of which peat"
    given = {(A1B, name): (100, None, 3160, 10.0 + number, 0.4) for number, name in enumerate(names)}
    ours = start(work, {2020: given})
    assert [ours[2020, A1B, name, "CH4"] for name in names] == approx([10, 11, 12, 13, 14, 15, 16])
    assert ours[2020, A1B, None, "CH4"] == approx(91)


def test_a_workbook_that_lacks_a_sheet_or_names_two_countries_is_refused(work):
    filed(work, {2019: FOREST, 2020: FOREST})
    book = openpyxl.load_workbook(path := work.folder / "filed/crt_2020.xlsx")
    del book["Table3.F"]
    book.save(path)
    with pytest.raises(InputError, match=r"crt_2020.xlsx has no sheet Table3.F"):
        write_project(work.folder, work.path)
    write_filing(path, 2020, FOREST, corner=("ZMB-CRT-2025-V1.0", "France"))
    with pytest.raises(InputError, match=r'both "ZMB-CRT-2025-V1.0" and "France"'):
        write_project(work.folder, work.path)


def test_an_area_after_years_of_mass_is_questioned(work):
    """Table 2.4 has 19.8 t/ha for wildfire in temperate forest."""
    start(work, {2020: {(A1B, None): (None, 2000, 3160, 13.6, 0.4)}}, corner=("PRT-CRT-2025-V1.0", "Portugal"))
    add(work.folder / "activity.csv", '2021,"Forest land (remaining), wildfires",wildfire,no,50,\n')
    update(work)
    found = work.check("filed_jumps", "national")[1]
    assert f"{A1B}: the activity is a mass in 2020, but an area with a fuel of 19.8 t/ha in 2021." in found


def test_init_overwrites_no_file(work):
    filed(work, {2020: FOREST})
    work.text("activity.csv", "mine")
    with pytest.raises(InputError, match=r"activity\.csv already exists"):
        write_project(work.folder / "filed", work.path)
    assert ((work.folder / "activity.csv").read_text(), work.path.exists()) == ("mine", False)


REVIEW = ("filed_parameters", "filed_factors", "filed_jumps", "filed_keys", "filed_reasons")
WHEAT = {("3.F.1.a", None): (1000, 3600, None, 9.72, 0.252)}


def test_a_sound_series_passes_the_review(work):
    """A year without fire is no change of key. 50,000 t x 1 x 0.8 x 0.1 x 0.9 is the 3,600 t that is filed."""
    start(
        work,
        {2019: FOREST | WHEAT, 2020: WHEAT, 2021: FOREST | WHEAT},
        crops={"Wheat": (4, 0.9, 50_000, 1, 0.8, 0.1, 0.9)},
    )
    assert [work.check(name, "national")[0] for name in REVIEW] == ["pass"] * 5


def test_the_review_asks_what_a_reviewer_would(work):
    peat, reason = "4(IV).D.1.b", ("NE", "CH4", "Wetlands > Biomass burning > Wetlands remaining > Wildfires", "Small")
    years = {
        2019: FOREST | WHEAT | {(peat, None): ("NO", None, "NO", "NO", "NO")},
        2020: {(A1B, None): (5, None, 3160, 13.6, 4), (peat, None): ("NE", None, "NO", "NE", "NE")} | WHEAT,
    }
    start(work, years, crops={"Wheat": (4, 0.9, 25_000, 1, 0.8, 0.1, 0.9)}, reasons=[reason])
    assert {name: work.check(name, "national")[1].splitlines()[:-1] for name in REVIEW} == {
        "filed_parameters": [
            "3.F.1.a: in ZMB-CRT-2025-V1.0, the harvest and its fractions do not give the reported dry matter for"
            " 2019 to 2020. In 2020 they give 1,800 t, but 3,600 t is reported."
        ],
        "filed_factors": [
            f"{A1B}: the fuel consumed is 400 t/ha in 2020, but the IPCC gives 8.1 to 168.",
            f"{A1B}: the factor of N2O is 2 g/kg in 2020, but the IPCC gives 0.2.",
        ],
        "filed_jumps": [
            f"{A1B}: the fuel consumed changes from 20 in 2019 to 400 in 2020 (t/ha).",
            f"{A1B}: the factor of N2O changes from 0.2 in 2019 to 2 in 2020 (g/kg).",
        ],
        "filed_keys": [f"{peat}: the notation key of CH4 and N2O changes from NO in 2019 to NE in 2020."],
        "filed_reasons": [f"{peat}: no reason is given for NE of N2O in 2020."],
    }


def test_a_satellite_run_is_set_beside_the_filed_areas(work):
    """300 ha of forest are mapped. The checks follow the filed tables when these come, change and go."""
    work.simple([FOREST_CLASS] * 3).provinces(West=(20.001, -15.008, 20.027, -15.001))
    for month in set(range(1, 13)) - {8}:
        work.raster(f"burned/burn_2020-{month:02}.tif", [0] * 3)
    work.update()
    work.datasets["filed"] = {"product": "crt", "files": "filed/*"}
    for area_ha, status in ((100, "warn"), (250, "pass")):
        filed(work, {2020: {(A1B, None): (area_ha, None, 3160, 13.6, 0.4)}})
        with work.database.connect() as connection:
            assert "tier1" in find_backlog(connection, load_project(work.write())).runs
        work.update()
        found, detail = work.check("filed_areas")
        assert (found, f"Forest, 2020: 300 ha in this run, and {area_ha} ha in ZMB" in detail) == (status, True)
    assert "only a part of ZMB" in detail
    assert work.one("SELECT ratio FROM filed_areas WHERE land = 'all fires'") == approx(1.2)
    del work.datasets["filed"]
    work.update()
    assert not work.rows("SELECT 1 FROM quality_checks WHERE name LIKE 'filed%'")


def test_a_folder_with_maps_too_gives_both_runs(work):
    work.raster("MCD64A1.061_Burn_Date_doy2020214_aid0001.tif", [214])
    work.raster("MCD12Q1 [2020].tif", [FOREST_CLASS], "uint8")
    work.provinces(West=(19, -16, 21, -14))
    start(work, {2020: FOREST})
    query = "SELECT run, burned_ha, is_whole FROM filed_areas WHERE land = 'forest' ORDER BY 1"
    assert work.rows(query) == [("national", 100, True), ("tier1", approx(100), False)]


def test_the_additional_information_goes_back_until_the_dry_matter_changes(work):
    def exported(year):
        sheet = openpyxl.load_workbook(work.folder / f"out/{year}.xlsx")["Table3.F"]
        return [sheet[cell].value for cell in ("D11", "E11", "M9", "M10", "M11", "M12", "M13")]

    start(work, {2019: WHEAT, 2020: WHEAT}, crops={"Wheat": (4, 0.9, 50_000, 1, 0.8, 0.1, 0.9)})
    activity = work.folder / "activity.csv"
    activity.write_text(activity.read_text().replace("2020,Wheat,prescribed,no,1000", "2020,Wheat,prescribed,no,900"))
    update(work)
    export(work, "out/{year}.xlsx")
    assert exported(2019) == approx([4, 0.9, 50_000, 1, 0.8, 0.1, 0.9])
    assert exported(2020) == approx([4, 0.9, None, None, None, None, 0.9])


def test_an_export_replaces_no_filed_table(work):
    start(work, {2020: FOREST})
    done = forked.run("export", "national", work.folder / "filed/crt_{year}.xlsx", "-p", work.path)
    assert 'filed/crt_2020.xlsx is a filed table of the dataset "filed"' in done.stderr


def test_reasons_survive_an_export_and_a_new_start(work, new_work):
    reason = (
        "IE",
        "CO2",
        "Forest land > Biomass burning > Forest land remaining > Wildfires",
        "In 4.A, as losses: all",
    )
    start(work, {2020: {(A1B, "Pine (old)"): (100, None, "IE", 13.6, "NE")}}, reasons=[reason])
    export(work, (folder := work.folder.with_name("again")) / "{year}.xlsx")
    start(again := new_work(folder), {})
    query = (
        f"SELECT subdivision, quantity, value, notation_key, reason FROM crt_cells WHERE code = '{A1B}' ORDER BY 1, 2"
    )
    assert again.rows(query) == [approx(row) for row in work.rows(query)]
    assert ("Pine (old)", "CO2", None, "IE", reason[3]) in again.rows(query)
