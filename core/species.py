"""The usual names of species."""

from pathlib import Path

from fireledger.core.text import fold

FINN_FACTORS = Path(__file__).with_name("data") / "finn_emission_factors.csv"
"""Read by the method finn, and by the files for models, which take from it the species that a run lacks."""

_WORDS = {
    "CO2": "carbon dioxide, dióxido de carbono, dioxyde de carbone, Kohlendioxid",
    "CO": "carbon monoxide, monóxido de carbono, monoxyde de carbone, Kohlenmonoxid",
    "CH4": "methane, metano, Methan",
    "N2O": "nitrous oxide, óxido nitroso, protoxyde d'azote, oxyde nitreux, Lachgas",
    "NOx": "nitrogen oxides, oxides of nitrogen, óxidos de nitrógeno, óxidos de nitrogênio, oxydes d'azote, Stickoxide",
    "NMHC": "non-methane hydrocarbons",
    "NH3": "ammonia, amoníaco, ammoniac",
    "SO2": "sulphur dioxide, sulfur dioxide, dióxido de azufre, dioxyde de soufre",
    "PM2.5": "",
    "PM10": "",
    "TPM": "total particulate matter",
    "OC": "organic carbon",
    "BC": "black carbon",
    "H2": "hydrogen",
}
_BY_FOLD = {
    fold(spelling): name
    for name, words in _WORDS.items()
    for each in words.split(",")
    for spelling in (name, each or name, f"{each} ({name})", f"{name} ({each})")
}


def usual_name(text: str) -> str | None:
    """The usual name of a common species, such as "CH4" for "ch₄", "methane" or "Metano (CH4)"."""
    return _BY_FOLD.get(fold(text))
