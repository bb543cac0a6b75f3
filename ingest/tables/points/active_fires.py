"""Loading active fires from FIRMS, and any other list of points. `fire_counts` sums them up across files."""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import shapely

from fireledger.core.arrays import FloatArray
from fireledger.core.errors import InputError
from fireledger.core.grid import FIRE_GRID
from fireledger.core.projection import wrap_longitude
from fireledger.core.table.reading import read_in_parts
from fireledger.core.table.sheet import Sheet
from fireledger.core.text import fold
from fireledger.ingest.dates.files import date_of_file
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.base import VECTOR_SUFFIXES
from fireledger.ingest.settings.tables import ActiveFires

_ROWS_AT_ONCE = 100_000
_SATELLITES = {"t": "terra", "a": "aqua", "n": "snpp", "npp": "snpp", "suominpp": "snpp"}
_SATELLITES |= {"1": "n20", "j1": "n20", "noaa20": "n20", "2": "n21", "j2": "n21", "noaa21": "n21"}
# FIRMS calls a MODIS confidence under 30 low, and from 80 high. A class stands for its highest value.
_CONFIDENCE = {"l": "29", "low": "29", "n": "79", "nominal": "79", "h": "100", "high": "100"}


class _FirePoint(NamedTuple):
    day: date
    minute: int
    satellite: str
    near_real_time: bool
    longitude: float
    latitude: float
    cell_col: int
    cell_row: int
    flag: str | None


def load(file: Loading, dataset: ActiveFires) -> None:
    for sheet, longitude, latitude in _points(file, dataset):
        on_earth = (np.abs(latitude) <= 90) & (longitude >= -180) & (longitude <= 360)
        if not on_earth.all():
            raise InputError(
                f"{sheet.where(int(on_earth.argmin()))} has coordinates that are not on Earth.",
                "Check its latitude and longitude.",
            )
        longitude = wrap_longitude(longitude)
        cols, rows = FIRE_GRID.position(*FIRE_GRID.projection.from_lonlat(longitude, latitude))
        columns = (
            _days(file, sheet, dataset),
            [_minute(text) for text in _optional(sheet, "acq_time")],
            [_SATELLITES.get(fold(text), fold(text)) for text in _optional(sheet, "satellite")],
            [text.upper().endswith("RT") or "nrt" in file.path.name.lower() for text in _optional(sheet, "version")],
            longitude.tolist(),
            latitude.tolist(),
            *(np.floor(each).astype(int).tolist() for each in (cols, rows)),
            _flags(sheet, dataset),
        )
        file.store.add_rows("fire_point", map(_FirePoint._make, zip(*columns, strict=True)))


def _points(file: Loading, dataset: ActiveFires) -> Iterator[tuple[Sheet, FloatArray, FloatArray]]:
    names = dataset.longitude_column, dataset.latitude_column
    if file.path.suffix.lower() not in VECTOR_SUFFIXES:
        for sheet in read_in_parts(file.path, names, dataset, _ROWS_AT_ONCE):
            file.notes.extend(note for note in sheet.notes if note not in file.notes)
            yield sheet, np.array(sheet.numbers(names[0]), float), np.array(sheet.numbers(names[1]), float)
        return
    from fireledger.ingest.formats.georeference import stated_crs
    from fireledger.ingest.formats.vectors import read_features, to_lonlat

    for sheet, shapes, crs in read_features(file, None, dataset, batch=_ROWS_AT_ONCE):
        points = to_lonlat(file, shapely.centroid(shapes), stated_crs(file, crs, dataset.crs))
        yield sheet, shapely.get_x(points), shapely.get_y(points)


def _optional(sheet: Sheet, column: str) -> list[str]:
    return sheet.texts(column) if sheet.has(column) else [""] * len(sheet.rows)


def _days(file: Loading, sheet: Sheet, dataset: ActiveFires) -> list[date | None]:
    if dataset.date_column:
        days = sheet.dates(dataset.date_column)
        if None in days:
            raise InputError(f"{sheet.where(days.index(None))} has no {dataset.date_column}.", "Fill it in.")
        return days
    if not all(period := date_of_file(file, dataset)):
        raise InputError(f"{file.path.name} has no month in its name.", file.add('date_column = "NAME"'))
    return [date(period.year, period.month, 1)] * len(sheet.rows)


def _minute(text: str) -> int:
    """The minute of the day from "0642", "642" or "06:42"; -1 if there is none. It only tells overpasses apart."""
    if match := re.match(r"(\d\d?):(\d\d)|(\d{0,2}?)(\d\d?)$", re.sub(r"[.,]0?$|[., ]", "", text)):
        return int(match[1] or match[3] or 0) * 60 + int(match[2] or match[4])
    return -1


def _flags(sheet: Sheet, dataset: ActiveFires) -> list[str | None]:
    written = [[_CONFIDENCE.get(text.lower(), text)] for text in _optional(sheet, "confidence")]
    confidences = Sheet(sheet.name, ["confidence"], written, sheet.lines, sheet.options).numbers("confidence")
    levels = [level for level in confidences if level]
    if levels and max(levels) <= 1 and min(levels) < 1 <= dataset.min_confidence:
        raise InputError(
            f"{sheet.name} gives confidence from 0 to 1, so min_confidence would leave out every fire.",
            "Add min_confidence = 0.3 to the dataset, or multiply the column by 100.",
        )
    types = sheet.numbers("type") if sheet.has("type") else [None] * len(written)
    return [
        "static source" if kind else "low confidence" if level is not None and level < dataset.min_confidence else None
        for kind, level in zip(types, confidences, strict=True)
    ]
