"""What the rows of a table say of their fires, held against the run's strata and inputs."""

import math
from typing import Any

import numpy as np

from fireledger.compute.burned_area.base import GIVEN_FUEL
from fireledger.compute.burned_area.figures import FigureKey
from fireledger.compute.context import Context
from fireledger.compute.settings.inputs import LAND_STATUS
from fireledger.compute.settings.runs import Run
from fireledger.core.arrays import Array, FloatArray
from fireledger.core.classes import CATEGORIES, IGBP, class_number
from fireledger.core.errors import InputError, listing, suggest
from fireledger.core.text import quoted


class LabelledRows:
    """The rows of a run's table, each with its stratum as the project spells it, and that stratum's category."""

    def __init__(self, context: Context) -> None:
        self._run = run = context.run
        dataset = context.stored.inputs["burned_area"]
        self.is_register = dataset.use.repeated_rows == "add"
        self.is_sparse = dataset.use.absent_rows == "zero"
        query = "SELECT * FROM statistic WHERE source_file_id = ANY(%s) ORDER BY source_file_id, ctid"
        rows = context.connection.execute(query, [[file.id for file in dataset.files]]).fetchall()
        self._names = _stratum_names(run, rows)
        self.rows = [self._resolved(row) for row in rows]
        told = [name for name in ("stratum", *LAND_STATUS) if any(getattr(row, name) is not None for row in self.rows)]
        own = [name for name, given in run.inputs.items() if given.with_burned_area]
        if twice := [name for name in told if name in run.inputs and name not in own]:
            raise InputError(
                f"{twice[0]} is given twice: in the rows of the table, and as an input of the run.",
                f"Remove {twice[0]} from the run's inputs.",
            )
        self.told: tuple[str, ...] = tuple(name for name in ("stratum", *LAND_STATUS) if name in (*told, *own))
        weighed = [row for row in self.rows if row.dry_matter_t is not None]
        self.given_fuel = frozenset(row.stratum for row in weighed if row.stratum)
        self.told += (GIVEN_FUEL,) if weighed else ()
        """The inputs that come with its figures, land cover aside."""

    def values(self, figure: FigureKey, fuel: float = math.nan) -> tuple[float, ...]:
        """What a figure says of each input that is `told`."""
        said = {GIVEN_FUEL: fuel} | {
            name: usual if (value := getattr(figure, name)) is None else value for name, usual in LAND_STATUS.items()
        }
        said["stratum"] = list(self._run.strata).index(figure.stratum) + 1 if figure.stratum else 0
        return tuple(float(said[name]) for name in self.told)

    def _resolved(self, row: Any) -> Any:
        run, name = self._run, self._names.get(row.stratum)
        stratum = run.strata.get(name or "")
        category = row.category or (None if stratum else name)
        if stratum and category not in (None, stratum.category):
            raise InputError(
                f"{row.origin} has the category {category},"
                f' but its stratum "{name}" has the category {stratum.category}.',
                f"Correct the row, or the category under [strata.{name}].",
            )
        if row.dry_matter_t is not None:
            on_soil = "peat" in run.inputs or (stratum and isinstance(stratum.organic_soil, str))
            if row.dry_matter_t and not row.burned_ha and (on_soil or (run.table and run.table.has_outlines)):
                raise InputError(
                    f"{row.origin} gives dry matter but no area, "
                    + (
                        "so the amount of organic soil that burned is not known."
                        if on_soil
                        else "so it cannot be placed on a map."
                    ),
                    "Add the burned area to that row."
                    + " Or remove the setting zones from the dataset." * (not on_soil),
                )
        elif not row.notation_key and (row.production_t is not None) != bool(stratum and stratum.is_by_harvest):
            if row.production_t is None:
                raise InputError(
                    f'{row.origin} gives an area, but the fuel of "{name}" is calculated from the harvest.',
                    "Read the harvested amount with production_column, or give the stratum a fuel per hectare.",
                )
            raise InputError(
                f"{row.origin} gives a harvest for {quoted(name or 'no stratum')},"
                " but the amount of residue is not known.",
                f"Add residue_ratio, dry_matter_fraction, fraction_burned and source under [strata.{name or 'NAME'}].",
            )
        amount = row.burned_ha if row.production_t is None else row.production_t
        if stratum:
            return row._replace(category=stratum.category, stratum=name, burned_ha=amount)
        return row if row.stratum is None else row._replace(category=category, stratum=None)


def _stratum_names(run: Run, rows: list[Any]) -> dict[str, str]:
    """For each text in the rows, the stratum that it means, or else the category."""
    known = [*run.strata, *CATEGORIES]
    first = {row.stratum: row for row in reversed(rows) if row.stratum}
    numbers = {text: None if text.isdecimal() else class_number(text, known) for text in reversed(first)}
    if lost := [text for text, number in numbers.items() if number is None]:
        others = f" These are not known either: {listing(map(quoted, lost[1:]), 100)}." if lost[1:] else ""
        if not run.strata:
            raise InputError(
                f'{first[lost[0]].origin}: "{lost[0]}" is not a known category,'
                f" and the method {run.settings.method} does not use strata.{others}",
                'Use method = "ipcc2006", or write categories in the table.',
            )
        raise InputError(
            f'{first[lost[0]].origin}: "{lost[0]}" is not a stratum of the project.{others}',
            f'If it is a new stratum, add a section [strata."{lost[0]}"] with its category. If it is another name'
            f' for a stratum, add aliases = {{ "{lost[0]}" = "STRATUM" }} to the dataset.'
            f" {suggest(lost[0], run.strata, 'The strata are')}",
        )
    return {text: known[number - 1] for text, number in numbers.items() if number}


def as_inputs(names: tuple[str, ...], values: FloatArray) -> dict[str, Array]:
    """Rows of `LabelledRows.values`, as inputs."""
    columns = zip(names, values.reshape(len(values), len(names)).T, strict=True)
    return {name: column.astype(np.uint8) if name == "stratum" else column for name, column in columns}


def typical_class(run: Run, category: str) -> int:
    """The IGBP class that stands for a category."""
    classes = [igbp for igbp in range(1, len(IGBP) + 1) if CATEGORIES[run.categories[igbp]] == category]
    if not classes:
        raise InputError(f"no land-cover class belongs to the category {category}.", 'Correct the table "categories".')
    return max(classes, key=lambda igbp: bool(run.tables["categories"].row(igbp)["typical"]))


def refuse_another_category(run: Run, category: str, stand_in: int | None) -> None:
    """A constant stratum, or the one that the run gives the class that stands in, would overrule the table."""
    numbers = run.inputs["stratum"].values if "stratum" in run.inputs else ()
    number = numbers[0] if len(numbers) == 1 else numbers[stand_in] if numbers and stand_in else 0
    name = ["", *run.strata][int(number)]
    if name and (other := run.strata[name].category) != category:
        raise InputError(
            f'the table has hectares of {category}, but the run\'s input "stratum" puts them in the stratum "{name}",'
            f" which has the category {other}.",
            f'To use "{name}" only for {other}, write stratum = {{ {other} = "{name}" }} in the run\'s inputs.'
            f' The {category} then gets the default values. Or add a column "stratum" to the table.',
        )
