"""The parts of a submission that do not overlap: each subdivision, and what a row has beside its subdivisions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from fireledger.core.reporting import CRT_ROWS, with_sums
from fireledger.ingest.tables.filed import FiledCell

GASES = ("CO2", "CH4", "N2O")
AMOUNTS = ("burned_ha", "dry_matter_t", *GASES)
_ROUNDING = 1e-6

Place = tuple[str, str | None]
"""A code and a subdivision."""
Cells = Mapping[str, FiledCell]
"""By quantity."""


@dataclass
class Losses:
    """What the project cannot say as the submission does, with its size."""

    _found: dict[str, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))

    def add(self, text: str, year: int, tonnes: Mapping[str, float]) -> None:
        self._found[text][year] = ", ".join(f"{tonnes[gas]:,.6g} t of {gas}" for gas in GASES if tonnes.get(gas))

    def __iter__(self) -> Iterator[str]:
        for text, years in self._found.items():
            yield f"{text} ({'; '.join(f'{year}: {size}'.rstrip(': ') for year, size in sorted(years.items()))})"


def by_place(cells: Iterable[FiledCell]) -> dict[Place, dict[int, dict[str, FiledCell]]]:
    found: dict[Place, dict[int, dict[str, FiledCell]]] = defaultdict(lambda: defaultdict(dict))
    for cell in cells:
        found[cell.code, cell.subdivision][cell.year][cell.quantity] = cell
    return found


def figures(cells: Cells) -> dict[str, float]:
    return {quantity: cell.value for quantity, cell in cells.items() if cell.value is not None}


def has_fires(values: Mapping[str, float]) -> bool:
    return any(map(values.get, AMOUNTS))


def rows_under(code: str) -> list[str]:
    return [row for row in CRT_ROWS if code in with_sums(row)]


def finest_row(code: str) -> str:
    """Where the submission does not split a row, its fires go where those of unknown type do."""
    rows = rows_under(code)
    return next((row for row in rows if row.startswith("4") and row.endswith(".b")), rows[-1])


def burning_parts(cells: list[FiledCell], losses: Losses) -> dict[Place, dict[int, dict[str, float]]]:
    """The figures of each part, in the years when it has fires. The codes are those of the finest rows."""
    rows: dict[tuple[str, int], dict[str | None, dict[str, float]]] = defaultdict(dict)
    for (code, subdivision), years in by_place(each for each in cells if each.is_row).items():
        for year, own in years.items():
            rows[code, year][subdivision] = figures(own)
    parts: dict[Place, dict[int, dict[str, float]]] = defaultdict(dict)
    for (code, year), filed in rows.items():
        for subdivision, values in _without_overlap(code, year, filed, losses).items():
            if has_fires(values):
                parts[row := finest_row(code), subdivision][year] = values
                if row != code:
                    name = f"{code}, {subdivision}" if subdivision else code
                    losses.add(f"{name} is not split in the submission, so it is put in {row}", year, values)
    for (code, subdivision), years in by_place(cells).items():
        for year, own in years.items():
            if not subdivision and not next(iter(own.values())).is_row:
                below = [each.get(year, {}) for (row, _), each in parts.items() if code in with_sums(row)]
                rest = _rest({gas: value for gas, value in figures(own).items() if gas in GASES}, below)
                if any(rest.values()):
                    losses.add(
                        f"the filed sum {code} differs from its rows, and the difference is left out", year, rest
                    )
    return dict(sorted(parts.items(), key=lambda each: CRT_ROWS.index(each[0][0])))


def _without_overlap(
    code: str, year: int, filed: dict[str | None, dict[str, float]], losses: Losses
) -> dict[str | None, dict[str, float]]:
    """A row may hold more than its subdivisions, as when one is confidential. If it holds less, the row is right."""
    row, named = filed.get(None, {}), {name: values for name, values in filed.items() if name}
    if not any(map(has_fires, named.values())):
        return {None: row}
    rest = _rest({quantity: row[quantity] for quantity in AMOUNTS if quantity in row}, named.values())
    if any(rest.get(gas, 0) < 0 for gas in GASES):
        excess = {gas: -value for gas, value in rest.items()}
        losses.add(f"the subdivisions of {code} sum to more than their row, so only the row is used", year, excess)
        return {None: row}
    return filed | {None: {quantity: value for quantity, value in rest.items() if value > 0}}


def _rest(whole: Mapping[str, float], parts: Iterable[Mapping[str, float]]) -> dict[str, float]:
    listed = list(parts)
    rest = {quantity: value - sum(each.get(quantity, 0) for each in listed) for quantity, value in whole.items()}
    return {quantity: value if abs(value) > _ROUNDING * whole[quantity] else 0 for quantity, value in rest.items()}
