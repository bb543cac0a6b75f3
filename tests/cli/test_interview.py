"""The questions of init, at a pseudo-terminal and with --set, and the rows of inspect. All tables are synthetic."""

import csv
import os
import re
import subprocess
import tomllib
from pathlib import Path

import geopandas
import pytest
import shapely
from pytest import approx

from fireledger.cli.init import write_project
from fireledger.cli.inspect import print_inspection
from fireledger.core.errors import InputError
from fireledger.ingest.discover.folder import recognise
from fireledger.project.file import DEFAULT_PROJECT
from tests.work import COMMAND, EQUAL_AREA

FINNISH = "Vuosi;Paloja;Pinta-ala;Vahingot\n2020;31;1.200;7\n2021;12;350;9\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()


def save(name, text, encoding="utf-8"):
    Path("data", name).write_bytes(text.encode(encoding))


def at_a_terminal(answers, *arguments):
    """What init prints. An answer that begins with > is the number of the choice that has those words."""
    ours, theirs = pytest.importorskip("pty").openpty()
    process = subprocess.Popen([*COMMAND, "init", "data", *arguments], stdin=theirs, stdout=theirs, stderr=theirs)
    os.close(theirs)
    screen, answers, asked = b"", list(answers), 0
    try:
        while chunk := os.read(ours, 4096):
            screen += chunk
            if re.search(rb"Enter [^\n]*\): $", screen):
                assert answers, screen.decode()
                answer = answers.pop(0)
                if answer.startswith(">"):
                    choice = re.search(rf"(?m)^ +(\d+)  .*{answer[1:]}", screen[asked:].decode())
                    assert choice, screen.decode()
                    answer = choice[1]
                os.write(ours, f"{answer}\n".encode())
                asked = len(screen)
    except OSError:  # the process has ended
        pass
    finally:
        os.close(ours)
    assert (process.wait(), answers) == (0, []), screen.decode()
    return screen.decode()


def keys():
    (dataset,) = tomllib.loads(DEFAULT_PROJECT.read_text("utf-8"))["datasets"].values()
    return dataset


def rows():
    assert print_inspection("burned", DEFAULT_PROJECT, Path("rows.csv"))
    return list(csv.DictReader(Path("rows.csv").read_text("utf-8").splitlines()))


def hectares():
    return sum(float(row["burned_ha"]) for row in rows() if row["burned_ha"] and not row["left_out"])


def test_four_answers_read_a_table_in_any_language():
    save("palot.csv", FINNISH)
    screen = at_a_terminal([">Pinta-ala", ">1.234,5", "km2", "forest"], "--country", "ZMB")
    assert re.search(r"Paloja +31; 12 +43", screen)
    assert re.search(r"2020 +120,000\s+2021 +35,000\s+all +155,000", screen)
    assert hectares() == 155_000 and '"?"' not in DEFAULT_PROJECT.read_text()


def test_a_wrong_answer_is_asked_again_and_the_country_is_asked_too():
    save("fires.csv", "year,burned\n2020,5\n")
    screen = at_a_terminal(["Zambi", "Zambia", "furlongs", "9", "1000 ha", ">savanna"])
    assert 'Did you mean "Zambia"' in screen and '"furlongs" is not known' in screen
    assert (hectares(), keys()["category"]) == (5000, "savanna")


@pytest.mark.parametrize(
    ("text", "answers", "expected"),
    [
        ("Mittari,2020,2021\nPaloja,7,8\nAla,90,10\n", ["ha", '>"Ala"', "forest"], 100),
        ("Alue,2020,2021\nA,1204,77\nB,2310,951\nKoko maa,3514,1028\n", ["ha", ">names regions", "forest"], 4542),
        ("Rok,Las (ha),Łąka (ha),Koszt\n2020,5,7,900\n", ["1 2", "forest"], 12),
        ("year,burned (ha)\n2019,1\n2020,5\n2021,sin datos\n", [">missing", "forest"], 6),
        ("Year,Cumulative area burnt (ha),Month\n2020,5,May\n2020,9,June\n", [">yes", "forest"], 9),
        ("year,Forest burned (ha),Muu\n2020,5,6\n", [">Forest"], 5),
    ],
)
def test_other_questions(text, answers, expected):
    save("fires.csv", text)
    at_a_terminal(answers, "--country", "ZMB")
    assert hectares() == expected


def test_a_blank_part_of_a_sum_is_no_repeated_row():
    save("fires.csv", "year,region,a,b\n2020,North,10,\n2020,South,7,3\n")
    screen = at_a_terminal(["1 2", "ha", "forest"], "--country", "ZMB")
    assert """--set 'area_column={forest="COLUMN A", savanna="COLUMN B"}'""" in screen
    assert hectares() == 20


@pytest.mark.parametrize(("last", "expected"), [("Total,30", 30), ("Total loss,4", 34)])
def test_the_sums_that_are_shown_leave_out_a_total_in_any_column(last, expected):
    save("fires.csv", f"year,country,region,burned (ha)\n2020,ZMB,North,10\n2020,ZMB,South,20\n2020,ZMB,{last}\n")
    (finding,) = recognise(Path("data").absolute(), "ZMB", {})
    assert finding.columns[-1].total == expected


def test_a_unit_at_the_end_of_a_header_is_warned_of_and_not_asked():
    save("fires.csv", "year,luas_terbakar_km2\n2020,5\n")
    assert 'in the unit "km2"' in at_a_terminal(["forest"], "--country", "ZMB")
    assert hectares() == 500 and "unit" not in keys()  # with the key, update would not warn


def test_percentages_are_no_rival_of_the_area():
    save("fires.csv", "Fire,Current Size,Containment\nCherry,30,93%\nGoose,12,44%\n")
    at_a_terminal(["km2", "2020", ">add them", "forest"], "--country", "ZMB")
    assert hectares() == 4200


def test_a_wrong_answer_about_land_counted_twice_is_asked_again():
    save("fires.csv", "year,a (ha),b (ha),c (ha)\n2019,1041,651,390\n2020,7201,4114,3087\n2021,159,104,55\n")
    answers = ["forest", "1 2", "1", "forest"]
    screen = at_a_terminal(answers, "--country", "ZMB", "--set", 'area_column=["a (ha)", "b (ha)", "c (ha)"]')
    assert 'There is no column "forest"' in screen and "Give one of the numbers" in screen
    assert hectares() == 8401


def test_a_question_may_be_left_open_and_a_file_left_out():
    save("a_fires.csv", "year,category,burned\n2020,forest,5\n")
    save("b_fires.csv", "year,category,burned\n2020,forest,5\n")
    at_a_terminal(["", "0"], "--country", "ZMB")
    assert keys()["files"] == "data/a_fires.csv" and '\n# unit = "?"' in DEFAULT_PROJECT.read_text()


def test_without_a_terminal_the_choices_are_written():
    save("palot.csv", FINNISH)
    text = write_project(Path("data"), country="ZMB").read_text()
    assert '#   area_column = "Pinta-ala"' in text and '\n# area_column = "?"' in text
    assert "In which unit" not in text
    assert not print_inspection("burned", DEFAULT_PROJECT)


def test_set_answers_beforehand(caplog):
    save("palot.csv", FINNISH)
    answers = [
        "area_column=Pinta-ala",
        "decimal=,",
        "unit=ha",
        "category=forest",
        "zone_column=Alue",
        "climate_zone=boreal moist",
    ]
    assert '"?"' not in write_project(Path("data"), country="USA", answers=answers).read_text()
    assert hectares() == 1550 and "--set zone_column was not used" in caplog.text


@pytest.mark.parametrize(
    ("answer", "message"), [("unti=ha", 'Did you mean "unit"'), ("unit", "no value"), ("year=soon", "year cannot be")]
)
def test_a_wrong_key_is_refused(answer, message):
    with pytest.raises(InputError, match=message):
        write_project(Path("data"), answers=[answer])


def test_arithmetic_finds_the_whole_of_a_fire():
    lines = [f"2022;{n};{n * 3 + 7};{n * 2};{n // 2};{n + 7}\n" for n in range(101, 121)]
    save("incendies.csv", "Annee;Numero;Parcourue (ha);Boisee (ha);Taillis (ha);Landes (ha)\n" + "".join(lines))
    write_project(Path("data"), country="ZMB", answers=["repeated_rows=add", "category=forest"])
    assert (keys()["area_column"], hectares()) == ("Parcourue (ha)", 6770)


def test_next_year_s_rows_do_not_change_how_last_year_s_are_read():
    text = "date;Район;Площадь пожаров, га\n13/02/2020;Иркутская область;1,5\n01/03/2020;Красноярский край;1.200\n"  # noqa: RUF001
    save("fires.csv", text, "cp1251")
    write_project(Path("data"), country="ZMB", answers=["category=forest"])
    assert keys().items() >= {"text_encoding": "cp1251", "decimal": ",", "date_order": "day first"}.items()
    save("fires.csv", text + "02/04/2021;A;2.5\n", "cp1251")
    assert [(row["month"], row["burned_ha"]) for row in rows()] == [("2", "1.5"), ("3", "1200"), ("4", "2.5")]


def test_inspect_writes_every_figure_and_why_it_is_left_out():
    save("fires.csv", "Burned area (km2)\nregion;2019;2020\n=North;1,5;NE\nSouth;3;4\nTotal;4,5;4\n")
    write_project(Path("data"), country="ZMB", answers=["category=forest"])
    found = [
        [row[key] for key in ("line", "year", "region", "burned_ha", "notation_key", "left_out")] for row in rows()
    ]
    assert found[:2] == [["3", "2019", "'=North", "150", "", ""], ["3", "2020", "'=North", "", "NE", ""]]
    assert found[4] == ["5", "2019", "Total", "450", "", 'rows of totals or means: "Total"']
    with pytest.raises(InputError, match="one of the input files"):
        print_inspection("burned", DEFAULT_PROJECT, Path("data/fires.csv"))


def squares(file, gap=2000, **columns):
    shapes = [shapely.box(gap * n, 0, gap * n + 1000, 1000) for n in range(len(next(iter(columns.values()))))]
    geopandas.GeoDataFrame(columns, geometry=shapes, crs=EQUAL_AREA).to_file(Path("data", file))


def test_yearly_perimeters_with_other_columns_are_one_dataset(capsys):
    squares("park_2022.gpkg", IGN_DAY=["2021-11-01", "2022-03-01"])
    squares(
        "park_2023.gpkg",
        Began=["2022-11-01", "2023-01-05"],
        Ended=["2022-12-01", "2023-01-09"],
        Kind=["Wildfire", "Prescribed"],
    )
    write_project(Path("data"))
    wanted = {"files": "data/park_*.gpkg", "date_column": "Began", "aliases": {"IGN_DAY": "Began"}}
    assert keys().items() >= (wanted | {"prescribed_column": "Kind", "optional_columns": ["Kind"]}).items()
    assert print_inspection("burned", DEFAULT_PROJECT)
    assert float(capsys.readouterr().out.split()[-1]) == approx(400, abs=0.1)


def test_dated_provinces_stay_zones_and_undated_polygons_are_asked_about():
    squares("admin.gpkg", gap=1000, name=["A", "B"], valid=["2015-03-01", "2019-07-01"])
    squares("palot_2020.gpkg", nro=[1, 2])
    at_a_terminal([">outlines of fires"])
    project = tomllib.loads(DEFAULT_PROJECT.read_text())
    assert (list(project["zones"]), keys()["encoding"]) == (["admin"], "perimeters")


def test_a_table_named_after_a_map_is_no_map():
    save("MCD64.006.yearly-emissions.csv", "year,area (ha)\n2020,5\n")
    assert "product" not in write_project(Path("data"), country="ZMB").read_text()


def test_the_preview_shows_dry_matter_beside_the_area():
    save("fires.csv", "year,category,burned area (ha),dry matter (kt)\n2020,forest,100,3\n2021,forest,,5\n")
    screen = at_a_terminal([], "--country", "ZMB")
    assert re.search(
        r"burned_ha +dry_matter_t[-\s]+2020 +100.0 +3,000\s+2021 +0.0 +5,000\s+all +100.0 +8,000", screen
    ), screen
