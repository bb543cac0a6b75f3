"""Loading a reference sample. What its points say of a map is for a run to find."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from fireledger.core.arrays import FloatArray
from fireledger.core.errors import InputError
from fireledger.core.progress import count
from fireledger.core.projection import wrap_longitude
from fireledger.core.table.reading import read_sheet
from fireledger.core.table.sheet import Sheet
from fireledger.core.table.values import parse_year
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.base import VECTOR_SUFFIXES
from fireledger.ingest.settings.samples import ReferenceSample

T = TypeVar("T")
_LABELS = dict.fromkeys(("1", "1.0", "1,0", "yes", "true", "burned", "burnt"), True)
_LABELS |= dict.fromkeys(("0", "0.0", "0,0", "no", "false", "unburned", "unburnt"), False)


class _ReferencePoint(NamedTuple):
    origin: str
    year: int
    longitude: float
    latitude: float
    burned: bool | None
    stratum: str | None
    stratum_ha: float | None


def load(file: Loading, dataset: ReferenceSample) -> None:
    points = [point for part in _placed_rows(file, dataset) for point in _points(file, dataset, *part)]
    if not points:
        raise InputError(f"{file.path.name} has no points.", "Create a sample with: fireledger sample")
    if unlabelled := sum(point.burned is None for point in points):
        file.notes.append(
            f"{unlabelled:,} of its {count(len(points), 'point')} have no label. A point is used only when it has one"
        )
    file.store.add_rows("reference_point", points)


def _placed_rows(file: Loading, dataset: ReferenceSample) -> Iterator[tuple[Sheet, FloatArray, FloatArray]]:
    """Rows with their longitudes and latitudes."""
    from fireledger.ingest.formats.georeference import stated_crs
    from fireledger.ingest.formats.vectors import read_features, to_lonlat

    if file.path.suffix.lower() in VECTOR_SUFFIXES:
        for sheet, shapes, crs in read_features(file, dataset.layer, dataset):
            is_point = (shapely.get_dimensions(shapes) == 0) & (shapely.get_num_coordinates(shapes) == 1)
            if not is_point.all():
                raise InputError(f"{sheet.where(int(is_point.argmin()))} is not a point.", "Use a layer of points.")
            x, y = shapely.get_coordinates(to_lonlat(file, shapes, stated_crs(file, crs, dataset.crs))).T
            yield sheet, x, y
        return
    names = dataset.longitude_column, dataset.latitude_column
    sheet = read_sheet(file.path, names, dataset)
    file.notes.extend(sheet.notes)
    x, y = (np.array(_filled(sheet, name, sheet.numbers(name)), float) for name in names)
    if dataset.crs:
        x, y = shapely.get_coordinates(to_lonlat(file, shapely.points(x, y), stated_crs(file, None, dataset.crs))).T
    yield sheet, x, y


def _points(
    file: Loading, dataset: ReferenceSample, sheet: Sheet, longitude: FloatArray, latitude: FloatArray
) -> Iterator[_ReferencePoint]:
    on_earth = (np.abs(latitude) <= 90) & (longitude >= -180) & (longitude <= 360)
    if not on_earth.all():
        raise InputError(
            f"{sheet.where(int(on_earth.argmin()))} has coordinates that are not on Earth.",
            "Check that longitude and latitude are not swapped."
            f' If they are not in degrees, add their CRS, such as crs = "EPSG:32735", under [{file.section}].',
        )
    fix = "Write 1 for burned or 0 for unburned, or leave it empty."
    columns = (
        [sheet.where(index) for index in range(len(sheet.rows))],
        _years(file, dataset, sheet),
        wrap_longitude(longitude).tolist(),
        latitude.tolist(),
        sheet.parsed(dataset.burned_column, _label, "a label", fix),
        *_strata(dataset, sheet),
    )
    return map(_ReferencePoint._make, zip(*columns, strict=True))


def _label(cell: str) -> bool:
    if cell.lower() not in _LABELS:
        raise ValueError(cell)
    return _LABELS[cell.lower()]


def _years(file: Loading, dataset: ReferenceSample, sheet: Sheet) -> Sequence[int | None]:
    column = dataset.year_column
    if not (sheet.has(column) or dataset.states("year_column")):
        if not dataset.year:
            raise InputError(f'{sheet.name} has no column "year".', file.add('year = 2020, or year_column = "NAME",'))
        return [dataset.year] * len(sheet.rows)
    years = _filled(sheet, column, [year or dataset.year for year in sheet.parsed(column, parse_year, "a year")])
    if dataset.year and (other := next((i for i, year in enumerate(years) if year != dataset.year), None)) is not None:
        raise InputError(
            f"{sheet.where(other)} has the year {years[other]}, but the project file says {dataset.year}.",
            f'Remove the setting "year" under [{file.section}].',
        )
    return years


def _strata(dataset: ReferenceSample, sheet: Sheet) -> tuple[Sequence[str | None], Sequence[float | None]]:
    name, area = dataset.stratum_column, dataset.stratum_ha_column
    if not (sheet.has(name) or sheet.has(area) or dataset.stated.keys() & {"stratum_column", "stratum_ha_column"}):
        return [None] * len(sheet.rows), [None] * len(sheet.rows)
    names = _filled(sheet, name, [text or None for text in sheet.texts(name)])
    if not sheet.has(area):
        raise InputError(
            f'{sheet.name} has strata, but no column "{area}" with their areas in hectares.',
            "Add that column. If the strata are the burned and the unburned land of the run's map,"
            f' you can remove the column "{name}" instead.',
        )
    areas_ha = _filled(sheet, area, sheet.numbers(area))
    if (empty := next((i for i, area_ha in enumerate(areas_ha) if (area_ha or 0) <= 0), None)) is not None:
        raise InputError(f"{sheet.where(empty)}: {area} is not above zero.", "Give the whole stratum's area.")
    return names, areas_ha


def _filled(sheet: Sheet, column: str, values: list[T | None]) -> list[T | None]:
    if None in values:
        raise InputError(f"{sheet.where(values.index(None))} has no {column}.", "Fill it in.")
    return values
