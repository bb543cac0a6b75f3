"""The text files of FINN 2.5, which fire_emis (WRF-Chem, CAM-chem) and finn2cmaq (CMAQ) read."""

import json
from datetime import date
from itertools import groupby
from pathlib import Path
from typing import TextIO

import numpy as np

from fireledger.core.arrays import FloatArray, group, totals
from fireledger.core.errors import InputError
from fireledger.core.grid import Grid
from fireledger.core.progress import count, track
from fireledger.core.projection import METRES_PER_DEGREE
from fireledger.db.day_cells import FINE_DEGREES, STEPS
from fireledger.reports.exports.axes import SOUTH, WEST
from fireledger.reports.exports.day_records import DayFires, DayReader
from fireledger.reports.exports.days import complete_days
from fireledger.reports.exports.models import chemistry
from fireledger.reports.exports.models.chemistry import GENVEG, NMOC, Masses
from fireledger.reports.exports.netcdf import history
from fireledger.reports.exports.selection import CHOSEN, Selection
from fireledger.reports.paths import YEAR, path_of_year

_PLACE = {
    **dict.fromkeys(("DAY", "POLYID", "FIREID", "GENVEG"), "%d"),
    **dict.fromkeys(("LATI", "LONGI"), "%.4f"),
    **dict.fromkeys(("AREA", "BMASS"), "%.6E"),
}
_COLUMNS = {row["column"]: row for row in chemistry.table("finn_columns.csv")}
_SPECIES = list(dict.fromkeys(row["species"] for row in _COLUMNS.values()))
_SMALLEST_M2 = 50
"""finn2cmaq drops smaller rows."""
_COARSE_DEGREES = 2 * FINE_DEGREES
"""Our assumption of when the pixels of burned area are too large to stand for a fire at one point."""
_ROWS_AT_ONCE = 20_000


def write(selection: Selection, path: Path) -> None:
    """One file for each year. The format has no place for metadata, so they go in a JSON file beside it."""
    if selection.run.cell_degrees > FINE_DEGREES:
        raise InputError(
            f"a FINN text file puts each fire at one point, so it needs cells of at most {FINE_DEGREES} degrees. The"
            f' cells of run "{selection.run.run}" are {selection.run.cell_degrees:g} degrees wide.',
            f"Set cell_degrees = {FINE_DEGREES} in the run, and update.",
        )
    days = complete_days(selection)
    if days[0].year != days[-1].year and YEAR not in path.name:
        raise InputError(
            f"a FINN text file covers only one year, but the days run from {days[0]} to {days[-1]}.",
            f'Choose one year with --year, or name the file "{path.stem}-{YEAR}{path.suffix}" to get one file per'
            " year.",
        )
    selection = chemistry.narrowed(selection, _SPECIES)
    chemistry.note_filling(selection, _SPECIES)
    _note_doubts(selection)
    writer = _Writer(selection)
    for year, of_year in groupby(track(days, "exporting", len(days)), lambda day: day.year):
        with path_of_year(path, year).open("w", encoding="ascii", newline="\n") as file:
            writer.begin(file)
            for day in of_year:
                writer.add(file, day)
    writer.note_small_rows()
    about = selection.attributes() | {"mechanism": str(selection.request.mechanism), "nox_basis": "NO"}
    about |= {"mass_unit": "as in FINN: mol/day or kg/day", "history": history(selection, path)}
    for year, of_year in groupby(days, lambda day: day.year):
        span = [str(day) for day in of_year]
        text = json.dumps(about | {"first_day": span[0], "last_day": span[-1]}, indent=2, ensure_ascii=False)
        path_of_year(path.with_name(f"{path.name}.json"), year).write_text(f"{text}\n", encoding="utf-8")


class _Writer:
    """Writes a row for each day, cell and vegetation, at the centre of its dry matter."""

    def __init__(self, selection: Selection) -> None:
        self._selection, self._reader = selection, DayReader(selection)
        self._gases = chemistry.speciation(str(selection.request.mechanism))
        self._names = [*_PLACE, *_COLUMNS, *self._gases]
        self._format = ",".join(_PLACE.get(name, "%.6E") for name in self._names) + "\n"
        self._rows = self._small_rows = 0
        self._all_kg = self._small_kg = 0.0

    def begin(self, file: TextIO) -> None:
        file.write(",".join(self._names) + "\n")
        self._rows = 0

    def add(self, file: TextIO, day: date) -> None:
        """A day without fire gets a row of zeros, since fire_emis needs a row for its first and last day."""
        fires = self._reader.on(day)
        columns = self._columns(fires) if fires.records["dry_matter_t"].any() else {}
        size = len(columns["AREA"]) if columns else 1
        numbers = self._rows + 1.0 + np.arange(size)
        vegetation = columns.pop("vegetation", np.zeros(1)).astype(int)
        columns |= {"DAY": np.full(size, day.timetuple().tm_yday), "POLYID": numbers, "FIREID": numbers}
        columns["GENVEG"] = GENVEG[vegetation]
        base = [columns.get(name, np.zeros(1)) for name in (*_PLACE, *_COLUMNS)]
        nmoc_kg, mol_kg = columns.get(NMOC, np.zeros(1)), np.column_stack(list(self._gases.values()))
        for start in range(0, size, _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            rows = np.column_stack([*(each[part] for each in base), nmoc_kg[part, None] * mol_kg[vegetation[part]]])
            file.writelines(self._format % tuple(row) for row in rows.tolist())
        self._rows += size

    def _columns(self, fires: DayFires) -> dict[str, FloatArray]:
        records, masses = fires.records, Masses(self._selection, fires)
        row, (cell_y, cell_x, vegetation) = group([fires.cell_y, fires.cell_x, masses.vegetation])
        dry_matter_t = records["dry_matter_t"].astype(float)
        burns = totals(row, dry_matter_t) > 0

        def total(values: FloatArray) -> FloatArray:
            return totals(row, values)[burns]

        degrees, row_t, vegetation = self._selection.run.cell_degrees, total(dry_matter_t), vegetation[burns]
        east, north = (total(dry_matter_t * (records[name] + 0.5)) / row_t / STEPS for name in ("east", "north"))
        area_m2 = total(records["burned_ha"]) * 1e4
        columns = {
            "vegetation": vegetation.astype(float),
            "LATI": SOUTH + (cell_y[burns] + north) * degrees,
            "LONGI": WEST + (cell_x[burns] + east) * degrees,
            "AREA": area_m2,
            "BMASS": np.divide(1000 * row_t, area_m2, out=np.zeros(len(row_t)), where=area_m2 > 0),
        }
        kg = {species: total(masses.kg(species)) for species in _SPECIES}
        for name, about in _COLUMNS.items():
            columns[name] = kg[about["species"]] * (1000 / float(about["g_per_mol"]) if about["g_per_mol"] else 1)
        nox_mol, share = columns["NO"], chemistry.share_of_no()[vegetation]
        columns["NO"], columns["NO2"] = nox_mol * share, nox_mol * (1 - share)
        self._small_rows += int((is_small := area_m2 < _SMALLEST_M2).sum())
        self._small_kg, self._all_kg = self._small_kg + kg["CO"][is_small].sum(), self._all_kg + kg["CO"].sum()
        return columns

    def note_small_rows(self) -> None:
        if self._small_kg:
            self._selection.notes.append(
                f"finn2cmaq drops rows under {_SMALLEST_M2} m2. This affects {count(self._small_rows, 'row')} here,"
                f" with {100 * self._small_kg / self._all_kg:.2g} % of the CO."
            )


def _note_doubts(selection: Selection) -> None:
    burned = chemistry.vegetations_burned(selection)
    for row in chemistry.table("speciation.csv"):
        if row["mechanism"] == selection.request.mechanism and burned & set(row["doubtful_in"].split("; ")):
            selection.notes.append(f"{row['species']} is written with FINN's published values, but {row['doubt']}.")
    grids = selection.rows("SELECT crs, pixel_width, pixel_height FROM run_grids WHERE run = %(run)s")
    degrees = max((Grid(crs, 0, 0, *size).pixel_m for crs, *size in grids), default=0) / METRES_PER_DEGREE
    if selection.rows(f"SELECT run FROM activity_detail WHERE {CHOSEN} AND area_source = 'statistics' LIMIT 1"):
        selection.notes.append(
            "The burned area is from a table, and is spread over its zones. The rows are not real fires."
        )
    elif degrees > _COARSE_DEGREES:
        selection.notes.append(
            f"The burned area has pixels of about {degrees:.2g} degrees, and all fire in a pixel is placed at its"
            " centre. A model with smaller cells will put it all in one cell, and treat it as one large fire."
        )
