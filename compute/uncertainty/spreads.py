"""Each term's error: the user's, else the method's, else an assumed one."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any, Literal, NamedTuple

from fireledger.compute.method import Factor, Method, Spread
from fireledger.compute.settings.uncertainty import Uncertainty

USERS = "the project file"

_ASSUMED_OF_AREA = Spread("area", 0.2, "assumption, because there is no validation")
"""Products miss the same fires, so their agreement cannot bring the error of area below this. Only the user can."""

_ASSUMED = {
    "area": _ASSUMED_OF_AREA,
    "fuel_load": Spread("fuel_load", 0.3, "assumption, after Jain 2007"),
    "completeness": Spread("completeness", 0.25, "assumption, after Jain 2007"),
}
_ASSUMED_OF_CO2 = 0.06, "assumption, after the savanna of IPCC Table 2.5"
_ASSUMED_OF_OTHERS = 0.4, "assumption, after the savanna CH4 of IPCC Table 2.5"


class SpreadRow(NamedTuple):
    tier1: bool
    method_class: str | None
    organic_soil: bool
    term: str
    error: str
    relative_sd: float
    source: str
    of_stratum: bool = False


class FactorRow(NamedTuple):
    tier1: bool
    factor_group: str
    species: str
    intercept_g_kg: float
    source: str
    slope_g_kg: float
    sd_g_kg: float | None
    basis: str | None
    relative_sd: float | None
    error: str
    error_source: str


def spread_rows(
    method: Method[Any], tier1: Method[Any] | None, classes: Iterable[str], uncertainty: Uncertainty
) -> Iterator[SpreadRow]:
    """The errors of area and fuel, for the vegetation and the soil of each class. For Tier 1, only those printed."""
    least_sd = _ASSUMED_OF_AREA.relative_sd
    stated = [each for each in method.spreads() if each.term != "area" or each.is_stated or each.relative_sd > least_sd]
    terms: tuple[Literal["area", "fuel_load", "completeness", "fuel_consumed"], ...]
    terms = ("area", "fuel_load", "completeness", "fuel_consumed")
    users: dict[str, Spread] = {
        term: Spread(term, sd, USERS) for term in terms if isinstance(sd := getattr(uncertainty, term), float)
    }
    for name, soil in product(classes, (False, True)):
        of_fuel = [each for each in stated if each.term == "area" or each.organic_soil == soil]
        own: dict[str, Spread] = {
            each.term: each for scope in (None, name) for each in of_fuel if each.method_class == scope
        }
        chosen = dict(_ASSUMED)
        for layer in (own, users, {term: each for term, each in own.items() if each.is_stated}):
            if layer.keys() & {"fuel_load", "completeness"} and layer is not own:
                chosen.pop("fuel_consumed", None)
            chosen |= layer
        wanted = ("area", "fuel_consumed") if "fuel_consumed" in chosen else tuple(_ASSUMED)
        for spread in (chosen[term] for term in wanted):
            yield SpreadRow(
                False, name, soil, spread.term, _error_name(spread), spread.relative_sd, spread.source, spread.is_stated
            )
    if tier1:
        for spread in tier1.spreads():
            yield SpreadRow(
                True, spread.method_class, False, spread.term, spread.term, spread.relative_sd, spread.source
            )


def _error_name(spread: Spread) -> str:
    """All that has the same name errs together."""
    if spread.term == "area":
        return "area"
    soil = "organic soil" if spread.organic_soil else None
    return " of ".join(filter(None, (spread.term, soil, spread.coefficient or spread.method_class)))


def factor_rows(factors: list[Factor], tier1: Method[Any] | None, uncertainty: Uncertainty) -> Iterator[FactorRow]:
    """The run's factors and Tier 1's, each with its error. Equal factors of a species are one measurement."""
    errors: dict[object, str] = {}
    users = uncertainty.emission_factor
    for is_tier1, each in ((False, factors), (True, tier1.factors() if tier1 else [])):
        for factor in each:
            number = factor.coefficient or (factor.intercept_g_kg, factor.slope_g_kg, factor.sd_g_kg)
            error = errors.setdefault((factor.species, number), f"{factor.species} of {factor.group}")
            spread: tuple[float | None, str]
            if factor.is_stated:
                spread = None, USERS
            elif (sd := users.get(factor.species) if isinstance(users, dict) else users) is not None:
                spread = sd, USERS
            elif factor.sd_g_kg is not None:
                spread = None, factor.source
            else:
                spread = _ASSUMED_OF_CO2 if factor.species == "CO2" else _ASSUMED_OF_OTHERS
            line = factor.intercept_g_kg, factor.source, factor.slope_g_kg, factor.sd_g_kg, factor.basis
            yield FactorRow(is_tier1, factor.group, factor.species, *line, spread[0], error, spread[1])
