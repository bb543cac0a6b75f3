"""A run's emission factors, made sound before they are stored."""

from collections.abc import Iterable
from dataclasses import replace

from fireledger.compute.method import Factor
from fireledger.core.errors import InputError, listing
from fireledger.core.species import usual_name
from fireledger.core.text import fold

_NO2_PER_NO = 46.0055 / 30.0061


def checked_factors(factors: Iterable[Factor]) -> list[Factor]:
    """The factors with one spelling for each species, one basis for NOx, and one factor for a group and species."""
    spellings = dict[str, str]()
    chosen: dict[tuple[str, str], Factor] = {}
    for factor in factors:
        species = usual_name(factor.species) or spellings.setdefault(fold(factor.species), factor.species)
        if not species:
            raise InputError(
                f"an emission factor of {factor.group} has no species ({factor.source}).", "Fill in the species."
            )
        if (factor.group, species) in chosen:
            raise InputError(
                f"{factor.group} has two factors for {species}, perhaps in two spellings.",
                f'Keep only one in your factors, and write its species as "{species}".',
            )
        chosen[factor.group, species] = replace(factor, species=species)
    nox = [factor for factor in chosen.values() if factor.species == "NOx"]
    if unsure := [factor.group for factor in nox if factor.basis not in ("NO", "NO2")]:
        raise InputError(
            f"the NOx factor of {listing(unsure)} does not say whether its mass is expressed as NO or as NO2.",
            'Add the column "basis" to its row, with NO or NO2. The mass as NO2 is about 1.5 times the mass as NO.',
        )
    if len({factor.basis for factor in nox}) > 1:
        return on_basis(chosen.values(), "NO")
    return list(chosen.values())


def swapped_factors(own: list[Factor], others: list[Factor]) -> list[Factor]:
    """Another set's factors, and the method's own wherever that set has none: a gap would leave a total short."""
    replaced = {(factor.group, fold(factor.species)) for factor in others}
    return checked_factors([*(each for each in own if (each.group, fold(each.species)) not in replaced), *others])


def on_basis(factors: Iterable[Factor], basis: str | None) -> list[Factor]:
    """The factors with all NOx counted as NO or as NO2, if `basis` says which."""
    return [_converted(each, basis) if basis and each.species == "NOx" else each for each in factors]


def nox_ratio(basis: str | None, wanted: str | None) -> float:
    """The mass of NOx counted as `wanted`, over its mass counted as `basis`."""
    return 1.0 if basis == wanted else _NO2_PER_NO if wanted == "NO2" else 1 / _NO2_PER_NO


def _converted(nox: Factor, basis: str) -> Factor:
    if nox.basis == basis:
        return nox
    ratio = nox_ratio(nox.basis, basis)
    return replace(
        nox,
        intercept_g_kg=nox.intercept_g_kg * ratio,
        slope_g_kg=nox.slope_g_kg * ratio,
        sd_g_kg=nox.sd_g_kg and nox.sd_g_kg * ratio,
        basis=basis,
        source=f"{nox.source}; converted from {nox.basis}",
    )
