"""Which variables a file for HEMCO has, by GEOS-Chem's names, and where each gets its mass."""

from typing import NamedTuple

from fireledger.core.arrays import FloatArray
from fireledger.core.errors import InputError, listing, suggest
from fireledger.core.species import usual_name
from fireledger.core.text import fold
from fireledger.reports.exports.models import chemistry
from fireledger.reports.exports.models.chemistry import NMOC, Masses
from fireledger.reports.exports.selection import Selection, identifier


class Variable(NamedTuple):
    name: str
    species: str
    """The same substance by the name that runs give it. Empty for a group of gases that no run has."""
    g_per_mol: float | None = None
    """Only for the organic gases that FINN derives from NMOC."""
    tracers: str = ""
    """If GEOS-Chem splits it: each part with the number of its scale factor, as "BCPI:70 BCPO:71"."""

    @property
    def long_name(self) -> str:
        return f"emission of {'NOx as NO' if self.species == 'NOx' else self.species or self.name} from open fires"

    @property
    def is_in_finn(self) -> bool:
        return bool(self.g_per_mol) or self.species in chemistry.finn_factors()

    def kg(self, masses: Masses) -> FloatArray:
        return masses.organic_kg(self.name, self.g_per_mol, self.species) if self.g_per_mol else masses.kg(self.species)


_KNOWN = [
    Variable(row["variable"], row["species"], float(row["g_per_mol"] or 0) or None, row["tracers"])
    for row in chemistry.table("geos_chem.csv")
]


def choose_variables(selection: Selection) -> tuple[Selection, list[Variable]]:
    """The variables, and the selection of only the species that they need.

    One that cannot be had for all the dry matter is refused if the user named it, and otherwise left out with a note.
    """
    named = {each.species for each in _KNOWN}
    others = [Variable(identifier(species), species) for species in selection.bases if species not in named]
    known = [each for each in _KNOWN if each.is_in_finn or each.species in selection.bases]
    asked = _named(selection, [*others, *known])
    lacking = [each for each in asked or known if selection.share_without_factor(each.species)]
    left_out = [each for each in lacking if not each.is_in_finn]
    variables = [each for each in asked or known if each not in left_out]
    if left_out:
        cause = f"no factor for {_names(left_out)} in some or all of its fires"
        fix = "Add the factors to the run."
        if asked or not variables:
            raise InputError(f"the run has {cause}. HEMCO would treat that as zero emissions.", fix)
        selection.notes.append(f"The run has {cause}, so these species are left out. {fix}")
    if others and not asked:
        selection.notes.append(
            f"{listing((each.species for each in others), len(others))}: left out, because no single GEOS-Chem species"
            " is known to match. To include one, name it with --species."
        )
    filled = [each for each in lacking if each not in left_out]
    organic = [each for each in filled if each.g_per_mol]
    selection = chemistry.narrowed(selection, [*(each.species for each in variables), *[NMOC] * bool(organic)])
    chemistry.note_filling(
        selection, [*(each.species for each in filled if not each.g_per_mol), *[NMOC] * bool(organic)]
    )
    if organic:
        selection.notes.append(f"{_names(organic)}: derived from NMOC as in FINN 2.5, wherever the run has no factor.")
    return selection, variables


def _named(selection: Selection, choices: list[Variable]) -> list[Variable]:
    """Those that the user names, in GEOS-Chem's way or in the run's."""
    by_name = {fold(name): each for each in choices for name in (each.species, each.name) if name}
    found = []
    for name in selection.request.species:
        if not (variable := by_name.get(fold(usual_name(name) or name))):
            cause = f'neither run "{selection.run.run}" nor FINN has a species "{name}" for HEMCO.'
            raise InputError(cause, suggest(name, [each.name for each in choices]))
        found.append(variable)
    return list(dict.fromkeys(found))


def _names(variables: list[Variable]) -> str:
    return listing((each.name for each in variables), len(variables))
