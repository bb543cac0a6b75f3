"""The keys of [strata.NAME]: the country's own classes, which become tables of `ipcc2006`."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fireledger.compute.methods.ipcc2006_strata import BY_HARVEST, STRATA, STRATUM_ERRORS, STRATUM_FACTORS
from fireledger.compute.parameter_tables import Table, table_of
from fireledger.compute.settings.uncertainty import Errors, from_percent
from fireledger.core.classes import FIRE_TYPES, Category
from fireledger.core.errors import InputError, concerning, listing, suggest
from fireledger.core.reporting import CODES, CROP_ROWS, CRT_ROWS
from fireledger.core.settings import Settings
from fireledger.core.species import usual_name
from fireledger.core.text import fold
from fireledger.core.units import conversion, parse_amount

BUILT_IN = ("wheat", "maize", "rice", "sugarcane")
"""The crops of Table 2.4."""

_GROUPS_OF_CROPS = ("other cereals", "pulses", "tubers and roots", "other")
"""A crop in one of these has no row of its own, and is a subdivision."""
_MOST_STRATA = 250  # a class is one byte
MOST_T_HA = 2000
MOST_G_KG = 3667  # pure carbon gives so much CO2
_HARVEST = ("residue_ratio", "dry_matter_fraction", "fraction_burned")
_FUEL = ("fuel", "fuel_consumed", "fuel_load", "completeness", *_HARVEST)

Fraction = Annotated[float, Field(ge=0, le=1), BeforeValidator(from_percent)]


class Burning(Settings):
    """The fuel and the factors of a stratum, or of one type of fire in it."""

    fuel: str | None = None
    fuel_consumed: str | float | None = None
    fuel_load: str | float | None = None
    completeness: Annotated[Fraction | str | None, BeforeValidator(from_percent)] = None
    residue_ratio: float | None = Field(None, gt=0, le=20)
    dry_matter_fraction: Fraction | None = None
    fraction_burned: Fraction | None = None
    factors: str | dict[str, float | str] | None = None
    nox_basis: Literal["NO", "NO2"] | None = None
    source: str | None = None

    def stated(self, *keys: str) -> dict[str, object]:
        return {key: getattr(self, key) for key in keys or Burning.model_fields if getattr(self, key) is not None}

    def over(self, general: "Burning") -> "Burning":
        """These keys, and for the rest those of the whole stratum. A fuel of another form replaces all of its fuel."""
        inherited = general.stated()
        if self.stated("fuel", "fuel_consumed") or (self.stated(*_FUEL) and general.stated("fuel", "fuel_consumed")):
            inherited = {key: value for key, value in inherited.items() if key not in _FUEL}
        factors = {}
        if isinstance(self.factors, dict) and general.factors:
            factors = {
                "factors": (general.factors if isinstance(general.factors, dict) else {"default": general.factors})
                | self.factors
            }
        return Burning.model_validate(inherited | self.stated() | factors)


class Stratum(Burning):
    category: Category | None = None
    crop: str | None = None
    code: str | None = None
    subdivision: str | None = Field(None, min_length=1)
    organic_soil: Literal["drained", "undrained"] | bool = False
    wildfire: Burning | None = None
    prescribed: Burning | None = None
    uncertainty: Errors = Field(default_factory=Errors)

    @property
    def own_code(self) -> str:
        return self.code or (CROP_ROWS[self.crop] if self.crop else "")

    @property
    def is_by_harvest(self) -> bool:
        """Whether its activity is tonnes of crop, and not hectares."""
        return bool(self.stated(*_HARVEST))

    def burning(self, fire_type: str) -> Burning:
        own: Burning | None = None if fire_type == "unspecified" else getattr(self, fire_type)
        return own.over(self) if own else self

    @model_validator(mode="after")
    def _is_placed(self) -> Self:
        codes = [*CODES["crt"], *CRT_ROWS]
        if self.crop and self.crop not in CROP_ROWS:
            raise ValueError(f'has an unknown crop, "{self.crop}"\n{suggest(self.crop, CROP_ROWS).rstrip(".")}')
        if self.code and self.code not in codes:
            raise ValueError(
                f'has an unknown code, "{self.code}"\nGive one of {listing(CODES["crt"], 20)},'
                " or a subcategory such as 4(IV).A.1.b"
            )
        if not self.category:
            raise ValueError('needs the setting "category"\nAdd one such as category = "forest", or set its crop')
        if self.crop and self.category != "cropland":
            raise ValueError(
                f"has a crop, but its category is {self.category}\nRemove one of the two,"
                ' or write category = "cropland"'
            )
        return self


def read_strata(sections: Mapping[str, Mapping[str, object]]) -> dict[str, Stratum]:
    """The project's strata and the built-in crops. Those by harvest, which no map can have, come last."""
    names = {fold(name): name for name in sections}
    for name in sections:
        if not fold(name) or fold(name).isdecimal():
            raise InputError(
                f'the stratum "{name}" has no letter in its name.', "Give it a name that contains letters."
            )
        if (twin := names[fold(name)]) != name:
            cause = f'the strata "{name}" and "{twin}" differ only in capital letters, accents or punctuation.'
            raise InputError(cause, "Rename one of them.")
    if len(sections) > _MOST_STRATA:
        raise InputError(
            f"the project has {len(sections)} strata.",
            f"Merge some of them: a project can have at most {_MOST_STRATA}.",
        )
    strata = {}
    for name, values in {**{crop: {} for crop in BUILT_IN if crop not in names}, **sections}.items():
        crop = next((each for each in CROP_ROWS if fold(each) == fold(name) != "other"), None)
        implied = {"crop": crop} if crop and values.get("category", "cropland") == "cropland" else {}
        implied |= {"category": "cropland"} if implied or "crop" in values else {}
        for key, model in (("wildfire", Burning), ("prescribed", Burning), ("uncertainty", Errors)):
            model.parse(values.get(key, {}), f"strata.{name}.{key}")
        if (its_crop := values.get("crop", implied.get("crop"))) == "rice":
            implied["subdivision"] = "Rice"
        elif its_crop in _GROUPS_OF_CROPS and its_crop != crop:
            implied["subdivision"] = name[:1].upper() + name[1:]
        implied |= {} if name in sections else {"source": "built in: IPCC 2006, Vol. 4, Table 2.4"}
        strata[name] = Stratum.parse({**implied, **values}, f"strata.{name}")
    return dict(sorted(strata.items(), key=lambda each: each[1].is_by_harvest))


def strata_tables(strata: Mapping[str, Stratum], carbon_fraction: float) -> dict[str, Table]:
    """The strata as tables, so that they count in fingerprints and provenance as any parameter does."""
    fuels, factors, errors = [], [], []
    for name, stratum in strata.items():
        with concerning(f"[strata.{name}]"):
            for fire_type in FIRE_TYPES:
                key, burning = {"stratum": name, "fire_type": fire_type}, stratum.burning(fire_type)
                source = {"source": burning.source or f"[strata.{name}] of the project file"}
                fuels.append(key | _land(stratum) | _fuel(stratum, burning, carbon_fraction) | source)
                factors += [key | cells | source for cells in _factors(burning)]
            errors += [
                {"stratum": name, "term": term, "relative_sd": sd, "source": stratum.source or "the project file"}
                for term, sd in stratum.uncertainty.by_term.items()
            ]
    rows = ((STRATA, fuels), (STRATUM_FACTORS, factors), (STRATUM_ERRORS, errors))
    return {spec.name: table_of(spec, cells, lambda row: f"[strata.{row['stratum']}]") for spec, cells in rows}


def _land(stratum: Stratum) -> dict[str, object]:
    soil = "alone" if stratum.organic_soil is True else stratum.organic_soil or None
    return {"category": stratum.category, "crop": stratum.crop, "code": stratum.own_code, "organic_soil": soil}


def _fuel(stratum: Stratum, burning: Burning, carbon_fraction: float) -> dict[str, object]:
    forms = [*burning.stated("fuel", "fuel_consumed", "fuel_load"), *[*burning.stated(*_HARVEST)][:1]]
    if len(forms) > 1:
        raise InputError(
            f"it has both {forms[0]} and {forms[1]}.", "Keep only one, because each of them gives the amount of fuel."
        )
    if burning.completeness is not None and burning.stated("fuel", "fuel_consumed"):
        raise InputError(
            f'the setting "{forms[0]}" gives only the fuel that burns, so completeness would be applied twice.',
            f'Remove completeness. Or replace "{forms[0]}" with fuel_load, which is all the fuel before the fire.',
        )
    if burning.fuel_load is not None and burning.completeness is None and not stratum.crop:
        raise InputError(
            "it has fuel_load, but does not say what part of that fuel burns.", "Add completeness, such as 0.7."
        )
    if (harvest := burning.stated(*_HARVEST)) and (len(harvest) < len(_HARVEST) or not stratum.is_by_harvest):
        raise InputError(
            "it has only some of the settings that are needed to calculate from crop production.",
            f"Give the stratum all of {', '.join(_HARVEST)}.",
        )
    if stratum.is_by_harvest and not harvest:
        raise InputError(
            "one type of fire has a fuel per hectare, but the others calculate it from the harvest.",
            "Split it into two strata.",
        )
    if stratum.organic_soil is True and not burning.stated("fuel_consumed", "fuel_load"):
        raise InputError(
            "it is organic soil, but does not say how much of the soil burns.",
            "If the stratum is only the soil, add fuel_consumed. If it is vegetation on organic soil, write"
            ' organic_soil = "drained" or "undrained":'
            " the default amount of soil then burns as well as the vegetation.",
        )
    is_own = burning.stated("fuel_consumed", "fuel_load", *_HARVEST) or isinstance(burning.completeness, float)
    if (is_own or isinstance(burning.factors, dict)) and not (burning.source or "").strip():
        raise InputError(
            "it has its own values, but no source.",
            'Add source = "AUTHOR YEAR", or state in source that the values are assumed.',
        )
    by_type = any(each and each.stated(*_FUEL) for each in (stratum.wildfire, stratum.prescribed))
    return {
        "fuel": burning.fuel,
        "consumed_t_ha": _tonnes_per_ha("fuel_consumed", burning.fuel_consumed, carbon_fraction),
        "load_t_ha": _tonnes_per_ha("fuel_load", burning.fuel_load, carbon_fraction),
        "completeness_row" if isinstance(burning.completeness, str) else "completeness": burning.completeness,
        **dict(zip(BY_HARVEST, harvest.values(), strict=False)),
        "lacks_fuel": "yes" if by_type and not burning.stated(*_FUEL) else None,
        "factors": burning.factors.get("default") if isinstance(burning.factors, dict) else burning.factors,
        "own_factors": (
            isinstance(burning.factors, dict)
            and ("by type" if burning.factors != stratum.factors or burning.nox_basis != stratum.nox_basis else "yes")
        )
        or None,
    }


def _tonnes_per_ha(key: str, given: str | float | None, carbon_fraction: float) -> float | None:
    if given is None:
        return None
    if (parsed := parse_amount(str(given))) is None or not parsed[1]:
        raise InputError(
            f"{key} = {given!r} is not an amount with a unit.",
            f'Write the number and its unit in quotation marks, for example {key} = "6 t/ha" or "600 g/m2".',
        )
    if not 0 <= (t_ha := parsed[0] * conversion(parsed[1], "t/ha", carbon_fraction)) <= MOST_T_HA:
        raise InputError(f'{key} = "{given}" is outside 0 to {MOST_T_HA} t/ha.', "Check the value and its unit.")
    return t_ha


def _factors(burning: Burning) -> Iterator[dict[str, object]]:
    own = burning.factors if isinstance(burning.factors, dict) else {}
    named = {usual_name(name) or name: factor for name, factor in own.items() if name != "default"}
    if len(named) + ("default" in own) < len(own):
        raise InputError("its factors list the same species twice.", "Keep only one of them.")
    for species, factor in named.items():
        if isinstance(factor, str) or not 0 <= factor <= MOST_G_KG:
            raise InputError(
                f"its factor for {species} is {factor!r}, which is not valid.",
                f"Give it in g/kg, as a number from 0 to {MOST_G_KG}.",
            )
        if species == "NOx" and not burning.nox_basis:
            raise InputError(
                "its NOx factor does not say whether its mass is expressed as NO or as NO2.",
                'Add nox_basis = "NO" or "NO2".',
            )
        yield {"species": species, "factor_g_kg": factor, "basis": burning.nox_basis if species == "NOx" else None}
