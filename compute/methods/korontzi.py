"""The seasonal savanna model of Korontzi (2004), chapters 3 to 5: green grass burns less, and less cleanly."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from pydantic import Field

from fireledger.compute.method import (
    Biome,
    Burn,
    Factor,
    FireClass,
    FireKind,
    Fuel,
    Input,
    Method,
    Parameters,
    Pixels,
    Spread,
)
from fireledger.compute.methods.default_fuel import not_required, whose
from fireledger.compute.methods.ipcc_defaults import TABLES, constant_factor
from fireledger.compute.methods.korontzi_equations import (
    LEAST_PERCENT,
    Mixture,
    NdviYear,
    above,
    fuel_greenness,
    grass_share_mce,
    grassland_completeness,
    grassland_mce,
    woodland_completeness,
)
from fireledger.compute.parameter_tables import Row, Table, TableSpec
from fireledger.core.classes import TROPICS_DEGREES
from fireledger.core.errors import InputError

_LINE_RANGES = {"intercept_g_kg": (-1e4, 1e4), "slope_g_kg": (-1e4, 1e4), "sd_g_kg": (0, 3667)}

FUELS = TableSpec(
    "fuels",
    TABLES / "korontzi_fuels.csv",
    keys=("fuel",),
    values=("completeness", "mce"),
    numbers={"completeness": (0, 1), "mce": (0.5, 1)},
)
_MEAN_LOADS = ("grass_g_m2", "litter_g_m2", "twigs_g_m2")
MEAN_FUEL = TableSpec(
    "mean_fuel",
    TABLES / "korontzi_mean_fuel.csv",
    keys=("class",),
    values=_MEAN_LOADS,
    numbers=dict.fromkeys(_MEAN_LOADS, (0, 10_000)),
)
MAIN_LINES = TableSpec(
    "main_lines",
    TABLES / "korontzi_main_lines.csv",
    keys=("lines", "species"),
    values=("intercept_g_kg", "slope_g_kg"),
    numbers=_LINE_RANGES,
    factors_only=True,
)
SPECIES_LINES = TableSpec(
    "species_lines",
    TABLES / "korontzi_species_lines.csv",
    keys=("species",),
    values=("intercept_g_kg", "slope_g_kg"),
    numbers=_LINE_RANGES,
    factors_only=True,
)
CONSTANT_FACTORS = TableSpec(
    "constant_factors",
    TABLES / "korontzi_constant_factors.csv",
    keys=("species",),
    values=("factor_g_kg",),
    numbers={"factor_g_kg": (0, 3667), "sd_g_kg": (0, 3667)},
    extensible=True,
    factors_only=True,
)
ERRORS = TableSpec(
    "errors",
    TABLES / "korontzi_errors.csv",
    keys=("term", "class", "greenness"),
    values=("july_percent", "september_percent"),
    numbers={"july_percent": (0, 300), "september_percent": (0, 300)},
    factors_only=True,
)

_ECOSYSTEMS = ("grassland", "woodland")
_T_HA_PER_G_M2 = 0.01
_LINES_CARBON_FRACTION = 0.5
"""The carbon in dry matter that the thesis's factors assume (sections 3.2.2 and 4.2.1.3)."""


class KorontziParameters(Parameters):
    fuel: Literal["inputs", "mean"] = Field(
        "inputs", description='with "mean", a load that the run does not give is that of chapter 4, Tables 10 and 11'
    )
    carbon_fraction: float = Field(
        _LINES_CARBON_FRACTION,
        gt=0,
        le=1,
        description="carbon in dry matter; the thesis's factors are in proportion to it (section 3.2.2)",
    )
    grassland_tree_cover_percent: float = Field(
        10, ge=0, le=100, description="the highest tree cover of grassland; above it is woodland (section 4.2)"
    )
    woodland_mce: Literal["fuel_mixture", "grass_share"] = Field(
        "fuel_mixture", description="MCE in woodland: from all four fuels (eq. 5.6), or the share of grass (eq. 4.5)"
    )
    ndvi_months: int = Field(
        12,
        ge=2,
        le=12,
        description="the minimum number of months in a year in which a pixel must have NDVI (eq. 5.1 uses all)",
    )
    lines: Literal["ecosystem", "combined", "regional"] = Field(
        "ecosystem",
        description=(
            "the regression lines of the five main species (chapter 3, Table 3): one set for each ecosystem,"
            " or one for both"
        ),
        json_schema_extra={"factors_only": True},
    )
    species: Literal["all", "main"] = Field(
        "all",
        description="all 45 species, or only CO2, CO, CH4, NMHC and PM2.5; N2O comes with either",
        json_schema_extra={"factors_only": True},
    )


class Korontzi(Method[KorontziParameters]):
    """Tree cover chooses grassland or woodland, and the greenness of the grass sets completeness and MCE."""

    title = "Seasonal savanna model"
    citation = "Korontzi 2004, chapters 3 to 5"
    # The plausible ranges are assumptions: several times what savannas carry, yet too narrow for a missed scale.
    inputs = (
        Input("tree_cover", "tree cover", "%", plausible=(0, 100)),
        Input("green_grass", "green grass in the fire's month", "g/m2", plausible=(0, 2500)),
        Input("dry_grass", "dry grass in the fire's month", "g/m2", plausible=(0, 2500)),
        Input("litter", "leaf litter", "g/m2", plausible=(0, 3000)),
        Input(
            "twigs",
            'fallen twigs; the parameter fuel = "mean" needs none of the four loads',
            "g/m2",
            plausible=(0, 2000),
        ),
        Input("ndvi", "monthly NDVI, for greenness", "index", required=False, whole_year=True, plausible=(-0.25, 1)),
    )
    table_specs = (FUELS, MEAN_FUEL, MAIN_LINES, SPECIES_LINES, CONSTANT_FACTORS, ERRORS)
    parameter_model = KorontziParameters
    reads_position = False

    @classmethod
    def inputs_for(cls, parameters: KorontziParameters, tables: Mapping[str, Table]) -> tuple[Input, ...]:
        return not_required(cls.inputs, Mixture._fields) if parameters.fuel == "mean" else cls.inputs

    def __init__(self, parameters: KorontziParameters, tables: Mapping[str, Table], given: frozenset[str]) -> None:
        super().__init__(parameters, tables, given)
        if parameters.ndvi_months < 12 and "ndvi" not in given:
            raise InputError(
                "ndvi_months is set, but the run has no NDVI.", "Add ndvi to the run's inputs, or remove ndvi_months."
            )
        if ("green_grass" in given) != ("dry_grass" in given):
            raise InputError(
                "the run has only one of the inputs green_grass and dry_grass. There is a default only for their sum.",
                "Give both as inputs, or neither.",
            )
        rows = [tables["mean_fuel"].row(name) for name in _ECOSYSTEMS]
        means = Mixture(np.zeros(len(rows)), *(np.array([row.number(name) for row in rows]) for name in _MEAN_LOADS))
        self._means = {name: loads for name, loads in means._asdict().items() if name not in given}
        fuels = [tables["fuels"].row(name) for name in Mixture._fields]
        self._cured_completeness = [row.number("completeness") for row in fuels]
        self._woodland_mce = [row.number("mce") for row in fuels]

    def burn(self, pixels: Pixels) -> Burn:
        tree_cover = pixels.inputs["tree_cover"]
        woodland = above(tree_cover, self.parameters.grassland_tree_cover_percent)
        loads = {**pixels.inputs, **{name: means[woodland.astype(np.intp)] for name, means in self._means.items()}}
        fuel = Mixture(*(loads[name] for name in Mixture._fields))
        green_fraction = fuel_greenness(fuel)
        too_few = flat = np.zeros(len(pixels), bool)
        if "ndvi" in self.given:
            year = NdviYear.of(series := pixels.series["ndvi"])
            masked = year.masked
            too_few = np.isfinite(series).sum(axis=0) < self.parameters.ndvi_months
            flat = (year.range == 0) & ~masked
            green_fraction = np.where(masked, green_fraction, year.greenness(pixels.inputs["ndvi"]))
            green_fraction[too_few] = np.nan
            fuel = fuel.regrouped(green_fraction)

        cured = fuel.mean(self._cured_completeness)
        completeness = np.where(
            woodland, woodland_completeness(green_fraction, cured), grassland_completeness(green_fraction, cured)
        )
        by_mixture = self.parameters.woodland_mce == "fuel_mixture"
        woodland_mce = fuel.mean(self._woodland_mce) if by_mixture else grass_share_mce(fuel)
        mce = np.where(woodland, woodland_mce, grassland_mce(green_fraction, fuel))

        classes, unclassed = self._classes(), np.isnan(tree_cover)
        index = np.select([unclassed, too_few, flat], [len(classes) - 1, 2 + woodland, 4 + woodland], woodland)
        load_t_ha = fuel.total * _T_HA_PER_G_M2
        consumed_t_ha = np.where(unclassed, np.nan, load_t_ha * completeness)
        groups = [each.name if each.name in _ECOSYSTEMS else None for each in classes]
        on_limit = (completeness == np.array(LEAST_PERCENT)[woodland.astype(np.intp)] / 100) & (
            index < len(_ECOSYSTEMS)
        )
        beyond = {
            "are so green that completeness is at its lower limit": on_limit,
            "lie outside the tropics": np.abs(pixels.latitude) > TROPICS_DEGREES,
        }
        fuels = [Fuel("surface fuel", consumed_t_ha, groups, load_t_ha, mce)]
        return Burn(classes, index, fuels, beyond_limits=beyond)

    def _classes(self) -> list[FireClass]:
        """Grassland and woodland; both again for each way in which NDVI can fail; and last, neither."""
        too_few = f"NDVI has a value in fewer than {self.parameters.ndvi_months} months of the year"
        classes = []
        for reason in (None, too_few, "NDVI is the same in every month"):
            classes += [FireClass("grassland", "grassland", reason), FireClass("woodland", "savanna", reason)]
        return [*classes, FireClass("unknown tree cover", "other")]

    def factors(self) -> list[Factor]:
        fitted = list(self.tables["species_lines"]) if self.parameters.species == "all" else []
        factors = []
        for group in _ECOSYSTEMS:
            lines = group if self.parameters.lines == "ecosystem" else self.parameters.lines
            main = [row for row in self.tables["main_lines"] if row["lines"] == lines]
            factors += [self._line(group, row) for row in main + fitted]
            factors += [constant_factor(group, row) for row in self.tables["constant_factors"]]
        return factors

    def _line(self, group: str, row: Row) -> Factor:
        """A straight line in MCE, as the factor of `group`.

        The thesis's lines come from a carbon balance (eq. 3.1), so they follow the carbon fraction, as in chapter 6,
        Table 3. A user's line is taken as it is given.
        """
        scale = 1 if row.from_user else self.parameters.carbon_fraction / _LINES_CARBON_FRACTION
        sd_g_kg = row.optional("sd_g_kg")
        return Factor(
            group,
            row["species"],
            scale * row.number("intercept_g_kg"),
            row["source"] + ("" if scale == 1 else f"; x {scale:g} for {self.parameters.carbon_fraction:g} carbon"),
            slope_g_kg=scale * row.number("slope_g_kg"),
            sd_g_kg=sd_g_kg and scale * sd_g_kg,
            basis=row["basis"] or None,
        )

    def biomes(self) -> Mapping[str, Biome]:
        return dict.fromkeys(_ECOSYSTEMS, "savanna")

    def spreads(self) -> list[Spread]:
        """The terms of eq. 5.9. Table 17 has July and September; a spread is for the year, and takes the larger."""
        greenness = "ndvi" if "ndvi" in self.given else "fuel"
        return [
            Spread(
                term,
                max(row.number("july_percent"), row.number("september_percent")) / 100,
                row["source"],
                None if row["class"] == "all" else row["class"],
            )
            for term in ("area", "fuel_load", "completeness")
            for row in self.tables["errors"]
            if row["term"] == term and row["greenness"] in ("all", greenness)
        ]

    def caveats(self) -> list[str]:
        if not self._means:
            return []
        source = whose(
            self.tables["mean_fuel"], "Tanzania in September 2000: Korontzi 2004, chapter 4, Tables 10 and 11"
        )
        means = ", ".join(self._means)
        caveats = [f"the run has no input for {means}, so one default load is used for each class of land ({source})"]
        if "dry_grass" in self._means and "ndvi" not in self.given:
            caveats.append("without ndvi, the grass is dry in every month, so early fires burn like late ones")
        return caveats

    def reads(self, table: str, row: Row, fire: FireKind) -> bool:
        match table:
            case "mean_fuel":
                return bool(self._means) and row["class"] == fire.method_class
            case "main_lines":
                lines = self.parameters.lines
                return row["lines"] == (fire.factor_group if lines == "ecosystem" else lines)
            case "species_lines":
                return self.parameters.species == "all"
            case "errors":
                greenness = "ndvi" if "ndvi" in self.given else "fuel"
                return row["class"] in ("all", fire.method_class) and row["greenness"] in ("all", greenness)
        return True


METHOD = Korontzi
