"""A table may give areas, dry matter and harvests. Each is read on its own, and then they are joined row by row."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from unicodedata import normalize

from fireledger.core.errors import InputError
from fireledger.core.table import Sheet
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.tables import MEASURES, Statistics
from fireledger.ingest.tables.detect.columns import ColumnFinder, bare_label, is_area_heading
from fireledger.ingest.tables.detect.units import AREA, MASS
from fireledger.ingest.tables.figures import Figure, Table
from fireledger.ingest.tables.words import means

_AREA, _DRY_MATTER, _HARVEST = MEASURES


def dry_matter_heading(sheet: Sheet) -> str | None:
    """Without a unit of mass, it may be a share or a load."""
    named = (name for name in sheet.columns if means(bare_label(normalize("NFKC", name)), _DRY_MATTER))
    return next((name for name in named if MASS.has_unit(sheet.unit(name) or "")), None)


def by_measure(file: Loading, sheet: Sheet, dataset: Statistics) -> dict[str, Statistics]:
    """The keys that read each measure, and ignore the columns of the others."""
    given = {key: columns for key in MEASURES if (columns := getattr(dataset, key))}
    is_open = not (given or dataset.zones or dataset.columns_by_zone or dataset.has_fraction)
    if is_open and (name := dry_matter_heading(sheet)) and name not in dataset.ignore:
        given[_DRY_MATTER] = name
    labels = (sheet.header.alias(label) for its in sheet.header.labels for label in its if label not in dataset.ignore)
    if not given or (given.keys() == {_DRY_MATTER} and any(map(is_area_heading, labels))):
        given = {_AREA: None} | given
    own = {key: dataset.with_implied(dict.fromkeys(MEASURES) | {key: columns}) for key, columns in given.items()}
    if len(own) == 1:
        return own
    finders = {key: ColumnFinder(replace(file, notes=[], decisions=[]), sheet, keys) for key, keys in own.items()}
    series = {key: each._replace(dataset=each.with_usual_columns()).series() for key, each in finders.items()}
    shapes = {key: {(*each.labels, *map(bool, each.period)) for each in its} for key, its in series.items()}
    if {_AREA, _DRY_MATTER} <= shapes.keys() and shapes[_AREA] != shapes[_DRY_MATTER]:
        fix = (
            f"A fire could be counted twice. Let {_AREA} and {_DRY_MATTER} name columns for the same categories,"
            " strata and periods, or remove one of these two settings."
        )
        raise InputError(f"{sheet.name} uses different classes or periods for its areas and its dry matter.", fix)
    for key, keys in own.items():
        others = [name for other in series if other != key for each in series[other] for name in each.columns]
        is_of_others = (MASS if key == _AREA else AREA).has_unit(dataset.unit or "")
        own[key] = keys.with_implied({"ignore": [*keys.ignore, *others]} | ({"unit": None} if is_of_others else {}))
    return own


def join_measures(tables: Mapping[str, Table]) -> Table:
    """A row needs a figure of one measure only."""
    if len(tables) == 1 and _DRY_MATTER not in tables:
        return next(iter(tables.values()))
    by_subject = defaultdict[object, dict[str, list[Figure]]](dict)
    for key, table in tables.items():
        for each in table.figures:
            if key == _DRY_MATTER:
                row = each.statistic
                each = each._replace(statistic=row._replace(production_t=None, dry_matter_t=row.production_t))
            by_subject[each.line, each.statistic.subject, each.left_out].setdefault(key, []).append(each)
    figures = [figure for each in by_subject.values() for figure in _joined(each)]
    return next(iter(tables.values()))._replace(figures=figures)


def _joined(measures: dict[str, list[Figure]]) -> list[Figure]:
    """Of each measure comes its figure, if it has one, and then what that lacks."""
    if not (given := {key: its for key, its in measures.items() if its[0].statistic.burned_ha is not None}):
        keyed = [its for its in measures.values() if its[0].statistic.notation_key not in (None, "NA")]
        blank = [its for its in measures.values() if its[0].statistic.is_blank]
        first, *others = (each for its in keyed or blank[:1] or list(measures.values())[:1] for each in its)
        if len(measures) == 1:
            return [first, *others]
        keys = ",".join(dict.fromkeys(filter(None, (each.statistic.notation_key for each in (first, *others)))))
        return [first._replace(statistic=first.statistic._replace(notation_key=keys or None))]
    if _HARVEST in given and len(given) > 1:
        harvest = given.pop(_HARVEST)
        if not any(its[0].statistic.amount for its in given.values()) and harvest[0].statistic.amount:
            return harvest
        if harvest[0].statistic.amount and not harvest[0].left_out:
            cause = f"{harvest[0].statistic.origin} gives both a harvest and an area or dry matter."
            raise InputError(cause, "Keep only one of them in that row, or its fire would be counted twice.")
    if len(given) == 1:
        return next(iter(given.values()))
    (area, *of_area), (mass, *of_mass) = given[_AREA], given[_DRY_MATTER]
    row = area.statistic._replace(dry_matter_t=mass.statistic.dry_matter_t)
    return [area._replace(columns=(*area.columns, *mass.columns), statistic=row), *(of_mass or of_area)]
