"""CSV and Parquet: a row for each region, country or cell, with its period and species."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import product
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from fireledger.core.periods import Period
from fireledger.core.progress import track
from fireledger.core.text import spreadsheet_text
from fireledger.reports.exports.cells import Cells
from fireledger.reports.exports.days import chosen_days
from fireledger.reports.exports.selection import CHOSEN, CHOSEN_DAYS, Selection

_TEXT, _WHOLE, _REAL = pa.string(), pa.int16(), pa.float64()
_SHARED = {"year": _WHOLE, "month": _WHOLE, "species": _TEXT, "basis": _TEXT, "tonnes": _REAL, "months_covered": _WHOLE}
_ORIGIN = {"run": _TEXT, "version": _TEXT, "synthetic": pa.bool_()}
_PLACE = dict.fromkeys(("country", "region", "category", "fire_type"), _TEXT)
REGION_SCHEMA = pa.schema(_PLACE | _SHARED | _ORIGIN | {"technique": _TEXT})
CELL_SCHEMA = pa.schema(dict.fromkeys(("longitude", "latitude", "degrees"), _REAL) | _SHARED | _ORIGIN)
_DATE = {"date": pa.date32()}
_DAY_SCHEMA = pa.schema(dict.fromkeys(("country", "category", "fire_type"), _TEXT) | _DATE | _SHARED | _ORIGIN)
_CELL_DAY_SCHEMA = CELL_SCHEMA.insert(3, pa.field("date", _DATE["date"]))

_REGIONS = f"""
    SELECT country, regions[1] AS region, category, fire_type, month, technique, sum(tonnes) AS tonnes
    FROM emissions_detail WHERE {CHOSEN} AND species = %(one)s
    GROUP BY 1, 2, 3, 4, 5, 6 ORDER BY 1, 2, 3, 4, 5"""
_REGIONS_OF_FIRES = f"""
    SELECT country, regions[1] AS region, category, fire_type, month, 'calculated' AS technique, sum(tonnes) AS tonnes
    FROM day_emissions_detail WHERE {CHOSEN_DAYS} AND species = %(one)s
    GROUP BY 1, 2, 3, 4, 5 ORDER BY 1, 2, 3, 4, 5"""
_DAYS = f"""
    SELECT date, country, category, fire_type, month, sum(tonnes) AS tonnes
    FROM day_emissions_detail WHERE {CHOSEN_DAYS} AND species = %(one)s GROUP BY 1, 2, 3, 4, 5 ORDER BY 1, 2, 3, 4, 5"""
_COVERED = f"""
    SELECT country, region, months_covered FROM coverage_by_region_year WHERE {CHOSEN} AND zone_set = %(zone_set)s
    UNION ALL
    SELECT country, NULL, months_covered FROM coverage_by_country_year WHERE {CHOSEN}"""


def write(selection: Selection, path: Path) -> None:
    """By cell if the user chose a size of cell, and otherwise by region, or by country if it is daily."""
    is_daily = selection.request.daily
    if selection.degrees:
        schema, batches = _CELL_DAY_SCHEMA if is_daily else CELL_SCHEMA, cell_batches(selection, Cells(selection))
    elif is_daily:
        chosen_days(selection)  # it refuses days outside the data
        schema, batches = _DAY_SCHEMA, _place_batches(selection, _DAY_SCHEMA, _DAYS)
    else:
        query = _REGIONS_OF_FIRES if selection.request.by_fire else _REGIONS
        schema, batches = REGION_SCHEMA, _place_batches(selection, REGION_SCHEMA, query)
    is_csv = path.suffix.lower() == ".csv"
    kind = pyarrow.csv.CSVWriter if is_csv else pyarrow.parquet.ParquetWriter
    with kind(path, schema.with_metadata(selection.attributes())) as writer:
        for batch in batches:
            writer.write_batch(_safe_for_spreadsheets(batch) if is_csv else batch)


def cell_batches(selection: Selection, cells: Cells) -> Iterator[pa.RecordBatch]:
    """The cells that have emissions, for one period and species at a time."""
    is_daily = selection.request.daily
    periods: Sequence[Period | date] = chosen_days(selection) if is_daily else selection.periods
    fields = list(product(periods, selection.bases))
    for period, species in track(fields, "exporting", len(fields)):
        tonnes = cells.tonnes([period], species).tocoo()
        if tonnes.nnz:
            place = {"longitude": cells.lon.centres[tonnes.col], "latitude": cells.lat.centres[tonnes.row]}
            covered = selection.months_covered(Period(period.year))
            same: dict[str, object] = {
                "degrees": cells.degrees,
                "month": period.month or None,
                "months_covered": covered,
            }
            same |= _about(selection, period.year, species) | ({"date": period} if is_daily else {})
            yield _batch(_CELL_DAY_SCHEMA if is_daily else CELL_SCHEMA, place | {"tonnes": tonnes.data}, same)


def _place_batches(selection: Selection, schema: pa.Schema, query: str) -> Iterator[pa.RecordBatch]:
    """Regions are of the first zone set, if there is any. Each other set holds the same fires again."""
    for year in track(selection.years, "exporting", len(selection.years)):
        where = {"years": [year], "zone_set": next(iter(selection.run.zone_sets), None)}
        covered = {(country, region): months for country, region, months in selection.rows(_COVERED, **where)}
        for species in selection.bases:
            if rows := selection.rows(query, one=species, **where):
                columns = dict(zip(rows[0]._fields, zip(*rows, strict=True), strict=True))
                columns["months_covered"] = tuple(
                    covered.get((row.country, getattr(row, "region", None)), 0) for row in rows
                )
                yield _batch(schema, columns, _about(selection, year, species))


def _about(selection: Selection, year: int, species: str) -> dict[str, object]:
    origin = {name: getattr(selection.run, name) for name in _ORIGIN}
    return {"year": year, "species": species, "basis": selection.bases[species], **origin}


def _batch(schema: pa.Schema, columns: Mapping[str, object], same: Mapping[str, object]) -> pa.RecordBatch:
    """Rows from whole `columns`, and from values that are the `same` in each."""
    arrays = {name: pa.array(values, schema.field(name).type) for name, values in columns.items()}
    for name, value in same.items():
        arrays[name] = pa.repeat(pa.scalar(value, schema.field(name).type), len(arrays["tonnes"]))
    return pa.RecordBatch.from_pydict(arrays, schema)


def _safe_for_spreadsheets(batch: pa.RecordBatch) -> pa.RecordBatch:
    def safe(column: pa.Array) -> pa.Array:
        coded = column.dictionary_encode()
        return pa.array(map(spreadsheet_text, coded.dictionary.to_pylist()), _TEXT).take(coded.indices)

    return pa.record_batch([safe(each) if each.type == _TEXT else each for each in batch.columns], batch.schema)
