"""The keys of [runs.NAME.uncertainty]."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from fireledger.core.countries import country_code
from fireledger.core.errors import InputError, first_unknown, suggest
from fireledger.core.settings import Settings
from fireledger.core.species import usual_name


def from_percent(given: object) -> object:
    return float(given.rstrip("% ")) / 100 if isinstance(given, str) and given.strip().endswith("%") else given


RelativeSd = Annotated[float, Field(ge=0, le=3), BeforeValidator(from_percent)]


class Errors(Settings):
    """Errors are 1 sigma, as a fraction or as "30 %". The factors' can be by species, and a run's area by country."""

    area: RelativeSd | dict[str, RelativeSd] | None = None
    fuel_load: RelativeSd | None = None
    completeness: RelativeSd | None = None
    fuel_consumed: RelativeSd | None = None
    emission_factor: RelativeSd | dict[str, RelativeSd] | None = None

    @property
    def by_term(self) -> dict[str, float]:
        """A stratum's errors. That of one species' factor goes by the name of the species."""
        if isinstance(self.area, dict):
            raise InputError(
                "its error of area is given by country, which is not possible for a stratum.",
                "Give one error of area for the whole stratum.",
            )
        self._refuse_a_whole_with_its_part()
        stated = {term: sd for term in Errors.model_fields if isinstance(sd := getattr(self, term), float)}
        by_species = self.emission_factor if isinstance(self.emission_factor, dict) else {}
        return stated | {usual_name(name) or name: sd for name, sd in by_species.items()}

    def _refuse_a_whole_with_its_part(self) -> None:
        if self.fuel_consumed is not None and (self.fuel_load, self.completeness) != (None, None):
            raise InputError(
                "its uncertainty has fuel_consumed as well as fuel_load or completeness.",
                "Give either fuel_consumed, or fuel_load and completeness.",
            )


class Uncertainty(Errors):
    draws: int = Field(10_000, ge=0, le=1_000_000)
    seed: int = Field(1, ge=0)
    species: list[str] | Literal["all"] = Field(default_factory=lambda: ["CO2", "CO", "CH4", "N2O", "NOx"])

    @property
    def area_by_country(self) -> dict[str, float]:
        return {country_code(name): sd for name, sd in self.area.items()} if isinstance(self.area, dict) else {}

    def check_species(self, known: list[str]) -> None:
        """Refuse names that would be passed over in silence."""
        named = [*self.emission_factor] if isinstance(self.emission_factor, dict) else []
        named += self.species if "species" in self.model_fields_set and isinstance(self.species, list) else []
        if (name := first_unknown(named, known)) is not None:
            raise InputError(
                f'its uncertainty names "{name}", but it has no emission factors for that species.',
                suggest(name, known),
            )
        self._refuse_a_whole_with_its_part()
        _ = self.area_by_country
