"""The keys of [reporting]: where each kind of fire is reported, and what the compiler declares."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations, product
from typing import Annotated, Literal, NamedTuple, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from fireledger.core.classes import CATEGORIES, FIRE_TYPES
from fireledger.core.errors import first_unknown, suggest
from fireledger.core.reporting import (
    CO2_RULES,
    CODES,
    CRT_CODES,
    CRT_ROWS,
    LANDS,
    NOTATION_KEYS,
    OTHER,
    OTHER_LAND,
    SETTLEMENTS,
    SUMS,
    with_sums,
)
from fireledger.core.settings import OneOrMore, Settings, Years

T = TypeVar("T")

NOWHERE = "none"
COUNTED_CO2 = "CO2 (counted)"

# Our assumptions. 4.E and 3.E are for prescribed burning, which a savanna fire is unless it is known not to be.
_DEFAULTS = {
    "ipcc1996": dict.fromkeys(("savanna", "grassland", "shrubland"), "4.E")
    | dict.fromkeys(("savanna/wildfire", "grassland/wildfire", "shrubland/wildfire", "cropland/wildfire"), NOWHERE)
    | {"cropland": "4.F"},
    "ipcc2006": {"forest": "3.C.1.a", "cropland": "3.C.1.b", "wetland": "3.C.1.d", "other": "3.C.1.d"}
    | dict.fromkeys(("savanna", "grassland", "shrubland"), "3.C.1.c"),
    "crt": {"forest": "4(IV).A", "savanna": "3.E.2", "savanna/wildfire": "4(IV).C", "grassland": "4(IV).C"}
    | {
        "shrubland": "4(IV).C",
        "cropland": "3.F",
        "cropland/wildfire": "4(IV).B",
        "wetland": "4(IV).D",
        "other": "4(IV).F",
    },
}

# Regrowth takes up the CO2 of grassland and cropland within the year (IPCC 2019, Vol. 4, section 2.4), and the tables
# of the agriculture sector have no place for it.
_MEMO_CODES = {"4.E", "4.F", "3.C.1.b", "3.C.1.c", "3.E.1", "3.E.2", "3.F", "4(IV).B", "4(IV).C"}

_FIRE_WORDS = {each: each for each in FIRE_TYPES} | {"controlled": "prescribed"}


class CodeScope(NamedTuple):
    """A code or a publisher's category, its system if it is a finest code, and the fires that it holds."""

    reporting_category: str
    system: str | None
    members: list[str]
    memo_members: list[str]
    gives_total: bool = False
    counted_as: str | None = None


class ReportingRow(NamedTuple):
    """A kind of fire, and the row of the UNFCCC's tables that it is reported in."""

    category: str
    fire_type: str
    converted: bool
    own_code: str
    reporting_category: str
    code: str
    soil_code: str
    co2: str
    overrules: bool
    co2_code: str | None


class ReasonRow(NamedTuple):
    code: str | None
    years: list[int] | None
    reason: str


class NotationRow(NamedTuple):
    code: str
    years: list[int] | None
    notation_key: str
    reason: str


class CellNotationRow(NamedTuple):
    code: str
    subdivision: str | None
    quantity: str | None
    years: list[int] | None
    notation_key: str
    reason: str


def _listed_keys(text: str) -> str:
    if not (keys := set(text.replace(" ", "").split(","))) <= {*NOTATION_KEYS}:
        raise ValueError('Give NO, NE, NA, IE, C or FX, or several, such as "IE,NO"')
    return ",".join(sorted(keys))


class Notation(Settings):
    key: Annotated[str, AfterValidator(_listed_keys)] = Field(description="NO, NE, NA, IE, C or FX")
    reason: str = Field(min_length=1, description="the reason, written for a reviewer")
    years: Years | None = None
    quantity: OneOrMore[Literal["burned_ha", "dry_matter_t", "CO2", "CH4", "N2O", "CO", "NOx", "NMVOC"]] = Field(
        default_factory=list
    )
    subdivision: OneOrMore[str] = Field(default_factory=list)

    @property
    def cells(self) -> set[tuple[str | None, str | None]]:
        """Each subdivision and quantity that it is for. None is the whole row, or every quantity."""
        return {(name, each) for name in self.subdivision or [None] for each in self.quantity or [None]}  # type: ignore[list-item]

    def overlaps(self, other: "Notation") -> bool:
        return bool(self.cells & other.cells and (not (self.years and other.years) or {*self.years} & {*other.years}))


class Recalculation(Settings):
    code: str | None = None
    years: Years | None = None
    reason: str = Field(min_length=1, description="the reason, written for a reviewer")


class Reporting(Settings):
    """For each system, codes by category, or by category and fire type as "savanna/wildfire"."""

    ipcc1996: dict[str, str] = Field(default_factory=dict)
    ipcc2006: dict[str, str] = Field(default_factory=dict)
    crt: dict[str, str] = Field(default_factory=dict)
    system: Literal["ipcc2006", "crt"] | None = None
    fire_type: dict[str, str] = Field(default_factory=dict)
    co2: dict[str, str] = Field(default_factory=dict)
    notation: dict[str, Notation | list[Notation]] = Field(default_factory=dict)
    nox_basis: Literal["NO", "NO2"] | None = None
    recalculations: list[Recalculation] = Field(default_factory=list)

    @classmethod
    def parse(cls, values: object, section: str) -> Self:
        notation = values.get("notation") if isinstance(values, Mapping) else None
        if isinstance(notation, Mapping):
            for code, declared in notation.items():
                for each in declared if isinstance(declared, list) else [declared]:
                    Notation.parse(each, f'{section}.notation."{code}"')
        reasons = values.get("recalculations") if isinstance(values, Mapping) else None
        for each in reasons if isinstance(reasons, list) else ():
            Recalculation.parse(each, f"{section}.recalculations")
        return super().parse(values, section)

    @property
    def fire_types(self) -> tuple[int, ...]:
        """For each category, the place in `FIRE_TYPES` that its fires of unknown type are declared to have."""
        return tuple(FIRE_TYPES.index(_FIRE_WORDS[self.fire_type.get(each, "unspecified")]) for each in CATEGORIES)

    @property
    def total_system(self) -> str:
        """The system that decides what CO2 the national total holds: the one that is named, or alone has a mapping."""
        return self.system or ("crt" if self.crt and not self.ipcc2006 else "ipcc2006")

    @property
    def _mappings(self) -> dict[str, dict[str, str]]:
        return {system: getattr(self, system) for system in CODES}

    @model_validator(mode="after")
    def _known(self) -> Self:
        keys = [*CATEGORIES, *_members(CATEGORIES)]
        for system, mapping in self._mappings.items():
            codes = [*CODES[system], *([NOWHERE] if system == "ipcc1996" else [])]  # the others have a place for all
            for key, code in mapping.items():
                for text, choices, noun in ((key, keys, "category"), (code, codes, "code")):
                    if text not in choices:
                        above = next((each for each in with_sums(text) if each in choices), None)
                        fix = (
                            f'Write "{above}": the fires decide which rows under it are used'
                            if above
                            else suggest(text, choices)
                        )
                        raise ValueError(f'{system} has no {noun} "{text}"\n{fix.rstrip(".")}')
        return self

    @model_validator(mode="after")
    def _declarations_known(self) -> Self:
        codes = CRT_CODES
        for key, texts, choices, noun in (
            ("fire_type", self.fire_type, CATEGORIES, "category"),
            ("fire_type", self.fire_type.values(), _FIRE_WORDS, "type of fire"),
            ("co2", self.co2, codes, "code"),
            ("co2", self.co2.values(), CO2_RULES, "rule"),
            ("notation", self.notation, codes, "code"),
            ("recalculations", [each.code for each in self.recalculations if each.code], codes, "code"),
        ):
            if (text := first_unknown(texts, choices)) is not None:
                raise ValueError(f'{key} has an unknown {noun}, "{text}"\n{suggest(text, choices).rstrip(".")}')
        for name, listed in self._notations.items():
            if any(one.overlaps(other) for one, other in combinations(listed, 2)):
                raise ValueError(
                    f"notation gives two notation keys to a cell of {name} in the same year\nGive each entry different"
                    " years"
                )
        of_crops = (code for code in self.co2 if code == "3" or code.startswith("3.F"))
        if code := next((code for code in of_crops if self.co2[code] not in ("memo", "NA")), None):
            raise ValueError(
                f"co2 names {code}, which has no column for CO2\n"
                'Report those fires under 4(IV), as with crt = { cropland = "4(IV).B" }, and name that code'
            )
        return self

    def rows(self, own_codes: Iterable[str]) -> Iterator[ReportingRow]:
        """For every kind of fire, also with each code that a stratum names, and with that of urban land."""
        for own_code, category, fire_type, converted in product(
            sorted({"", SETTLEMENTS, *own_codes}), CATEGORIES, FIRE_TYPES, (False, True)
        ):
            named = own_code or self._code_of("crt", f"{category}/{fire_type}")
            land = _finest(_land_of(named), fire_type, converted)
            # The tables of agriculture are for prescribed burning, and fire with conversion goes under the new use.
            is_land = converted or (bool(own_code) and fire_type == "wildfire") or named.startswith("4")
            code = land if is_land else "3.F.5" if named == "3.F" else named
            (coarse,) = (each for each in with_sums(code) if each in CODES["crt"])
            declared = _declared_for(code, self.co2)
            usual = "memo" if coarse in _MEMO_CODES and not re.match(r"4.*\.2", code) else "counted"
            overrules = bool(declared or own_code or converted)
            # Table 3.E has no column for CO2, so table 4(IV) takes it (its footnote 8).
            is_moved = code.startswith("3.E") and declared not in (None, "memo", "NA")
            co2_code = _finest(_land_of(code), "prescribed", converted) if is_moved else None
            yield ReportingRow(
                category, fire_type, converted, own_code, coarse, code, land, declared or usual, overrules, co2_code
            )

    def reason_rows(self) -> list[ReasonRow]:
        return [ReasonRow(each.code, each.years, each.reason) for each in self.recalculations]

    @property
    def _notations(self) -> dict[str, list[Notation]]:
        return {code: each if isinstance(each, list) else [each] for code, each in self.notation.items()}

    def declared_cells(self) -> Iterator[CellNotationRow]:
        for code in CRT_ROWS:
            for each in _declared_for(code, self._notations) or ():
                for cell in sorted(each.cells, key=str):
                    yield CellNotationRow(code, *cell, each.years, each.key, each.reason)

    def notation_rows(self) -> Iterator[NotationRow]:
        """The one key that each whole row has, by which totals are complete or not."""
        for each in self.declared_cells():
            if not (each.subdivision or each.quantity):
                first = min(each.notation_key.split(","), key=NOTATION_KEYS.index)
                yield NotationRow(each.code, each.years, first, each.reason)

    def cell_notation_rows(self) -> list[CellNotationRow]:
        return [each for each in self.declared_cells() if each.subdivision or each.quantity or "," in each.notation_key]

    def _code_of(self, system: str, member: str) -> str:
        mappings = self._mappings[system], _DEFAULTS[system]
        found = (mapping.get(key) for mapping in mappings for key in (member, member.split("/")[0]))
        return next(filter(None, found), NOWHERE)

    def scopes(self) -> Iterator[CodeScope]:
        members: dict[str, list[str]] = defaultdict(list)
        for system in CODES:
            for member in _members(CATEGORIES):
                members[self._code_of(system, member)].append(member)
            gives_total = system == self.total_system
            for code in CODES[system]:
                memo = members[code] if code in _MEMO_CODES else []
                yield CodeScope(code, system, members[code], memo, gives_total, COUNTED_CO2 if gives_total else None)
        for total in SUMS:
            parts = (code for code in members if code.startswith(f"{total}."))
            yield CodeScope(total, None, [member for code in parts for member in members[code]], [])
        yield from (CodeScope(name, None, _members(categories), []) for name, categories in LANDS.items())


def _declared_for(code: str, declared: Mapping[str, T]) -> T | None:
    """What is declared of other land holds for the row that takes its land remaining."""
    codes = with_sums(code) if code != OTHER else [OTHER, *with_sums(OTHER_LAND)]
    return next((declared[each] for each in codes if each in declared), None)


def _land_of(code: str) -> str:
    """The code in table 4(IV) of the land that a code is for."""
    return _declared_for(code, {"3.E.1": "4(IV).A", "3.E.2": "4(IV).C", "3.F": "4(IV).B"}) or code


def _finest(land: str, fire_type: str, converted: bool) -> str:
    """A fire of unknown type counts as a wildfire. Land that is known to be converted is so under any code."""
    if land in CRT_ROWS:
        return re.sub(r"\.1(?=\.[ab]$)", ".2", land) if converted else land
    if land == OTHER_LAND and not converted:
        return OTHER
    return f"{land}.{1 + converted}.{'a' if fire_type == 'prescribed' else 'b'}"


def _members(categories: tuple[str, ...]) -> list[str]:
    return [f"{category}/{fire_type}" for category in categories for fire_type in FIRE_TYPES]
