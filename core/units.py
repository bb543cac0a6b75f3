"""Units as people and files spell them, and conversion between those of one dimension.

A spelling is first reduced to the names in `data/units.txt`, and pint then measures it. Importing pint is slow, so
whatever the spelling alone can answer is answered without it.
"""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from fireledger.core.errors import InputError

Factors = tuple[tuple[str, int], ...]
"""Names of units, each with its power."""

_DEFINITIONS = Path(__file__).with_name("data") / "units.txt"
_CASE_MATTERS = ("Mg", "Mt")
_BASE_UNITS = {
    "ratio": "fraction",
    "mass": "kg",
    "area": "m ** 2",
    "depth": "mm",
    "mass per area": "kg / m ** 2",
    "count": "people",
    "density": "people / km ** 2",
}
_MULTIPLE_OF = {"thousand": "fraction", "million": "fraction", "kha": "ha", "Mha": "ha", "kt": "t", "Tg": "t"}
_TIMES = {
    "second": "s sec second",
    "hour": "h hr hour",
    "day": "d day",
    "month": "mo mon month",
    "year": "a y yr year annum",
}
_REWORDINGS = (
    (r"\N{MINUS SIGN}", "-"),
    (
        r"(?i)^\s*(ths|thsd|tsd|tausend|тыс(яч)?|ribu|nghìn|milliers|milhares|mil(?!\.)|miles(?= de ))"
        r"[._ ]+(de |d['\u2019])?",
        "thousand ",
    ),
    (r"(?i)^\s*(mio|mln|млн|juta|millones|milhões)[._ ]+(de )?", "million "),
    (r"(?i)\b(\u0433\u0430|гектар\w*|hect[aá]reas?|hektare?)\b", "ha"),
    (r"\bкм(?=2)", "km"),
    (r"(?i)\bd\.m\.?|dry (matter|mass|weight)", " DM "),
    (r"(?i)\b(of|per) (the |a )?(grid ?)?(cell|pixel)( area)?|/ ?(grid ?)?(cell|pixel)|\b(cell|pixel)-1|\bof\b", " "),
    (r"(?i)\bper ?cent\b|%", " percent "),
    (r"(?i)\bper ?mille?\b|\N{PER MILLE SIGN}", " permille "),
    (r"(?i)\bper\b|/", " / "),
    (r"^\s*(10(\^|\*\*)3|1[eE]3|1[, ]?000|['\u2019]?000s?)\s", "thousand "),
    (r"^\s*(10(\^|\*\*)|1[eE])6\s", "million "),
    (r"^\s*1\s*(?=/|$)", "fraction "),
    (r"\^|\*\*", ""),
    (r"[.*\N{MIDDLE DOT}]|(?<=\d)(?=[a-zA-Z])", " "),
    (r"(?i)\b(?:square +|sq *)([a-z]+)", r"\g<1>2"),
    # Words that run together, as in "gCm-2". A small c before m is left alone: "gcm-2" may be either.
    (r"\b((?i:[kmgt]?g|k?t))(C|c(?!m)|DM|dm)?((?i:k?m-2|ha-1|kg-1))?(?![\w-])", r"\1 \2 \3"),
)
_EXAMPLES = '"g/m2", "t/ha", "kg C/m2", "%", "fraction", "index", "mm", "ha", "km2", "acres", "years" or "people/km2"'


@dataclass(frozen=True)
class Unit:
    """A unit: what it measures, its size in that dimension's base unit, and whether a mass is of carbon."""

    dimension: str
    size: float
    carbon: bool = False
    per: str | None = None
    """For a rate, its time, from "second" to "year". It is kept apart because months and years differ in length."""


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Read a unit such as "kg C/m2", "Mg ha-1" or "% month-1". A mass is dry matter unless it says C."""
    if text.strip().lower() in ("year", "years", "yr"):
        return Unit("duration", 1.0)
    if spelled := _spell(text):
        factors, substance, per = spelled
        unit = _measure(factors)
        fitting = {"carbon": ("mass", "mass per area"), "dry matter": ("mass", "mass per area", "emission factor")}
        if unit and (not substance or unit.dimension in fitting[substance]):
            return replace(unit, size=float(f"{unit.size:.12g}"), carbon=substance == "carbon", per=per)
    raise InputError(f'the unit "{text}" is not known.', f'Use a unit such as "t", "Gg", {_EXAMPLES}.')


@lru_cache(maxsize=1024)
def _spell(text: str) -> tuple[Factors, str | None, str | None] | None:
    """The factors of a unit, the substance that it weighs and the time that it is a rate in."""
    plain = unicodedata.normalize("NFKC", text)
    for pattern, replacement in _REWORDINGS:
        plain = re.sub(pattern, replacement, plain)
    factors, substances, times, sign = [], [], [], 1
    for word in plain.split():
        if word == "/":
            sign = -1
        elif word.lower() in ("c", "carbon", "dm"):
            substances.append("dry matter" if word.lower() == "dm" else "carbon")
        elif match := re.fullmatch(r"([a-zA-Z]+)(-?[123])?", word):
            power = int(match[2] or 1)
            power = power if power < 0 else sign * power
            time = next((time for time, words in _TIMES.items() if match[1].lower() in words.split()), None)
            if time and power == -1:
                times.append(time)
            elif name := _names().get(match[1]) or _names().get(match[1].lower()):
                factors.append((name, power))
            else:
                return None
        else:
            return None
    only_a_number = all(name in ("thousand", "million") for name, _ in factors) and not times
    if only_a_number or len(factors) > 3 or len(times) > 1 or len(substances) > 1 or plain.rstrip().endswith("/"):
        return None
    return tuple(factors), next(iter(substances), None), next(iter(times), None)


@cache
def _names() -> dict[str, str]:
    """The name of each spelling. Most are known in any case, as "GG" and "HA" are."""
    lines = (line.split(" = ") for line in _DEFINITIONS.read_text("utf-8").splitlines() if line[:1].isalpha())
    return {
        spelling if spelling in _CASE_MATTERS else spelling.lower(): name
        for name, _, *others in lines
        for spelling in (name, *others)
    }


def _measure(factors: Factors) -> Unit | None:
    """What pint makes of a product of units, if it is of a dimension that an inventory uses."""
    registry = _registry()
    parts = [registry.Quantity(1.0, name) ** power for name, power in factors]
    quantity = registry.Quantity(1.0)
    for part in parts:
        quantity = quantity * part
    if quantity.dimensionless and any("[mass]" in part.dimensionality for part in parts):
        return Unit("emission factor", quantity.m_as("g / kg"))
    fitting = (
        Unit(name, quantity.m_as(base)) for name, base in _BASE_UNITS.items() if quantity.is_compatible_with(base)
    )
    return next(fitting, None)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(_DEFINITIONS)


def is_unit(text: str) -> bool:
    """Whether a text can be taken for a unit. The word "year" in a name or a header seldom is one."""
    try:
        return parse_unit(text).dimension != "duration"
    except InputError:
        return False


def check_unit(text: str) -> None:
    """Refuse a text that is not a unit. One name alone, such as "ha" or "%", is a unit whatever it measures."""
    factors, substance, _ = _spell(text) or ((), None, None)
    if substance or [power for _, power in factors] != [1]:
        parse_unit(text)


def is_carbon(unit: str) -> bool:
    _, substance, _ = _spell(unit) or ((), None, None)
    return substance == "carbon"


def count_in(unit: str) -> int:
    """The multiplier that a unit holds: 1000 for "kha" and for "thousand acres"."""
    factors, _, _ = _spell(unit) or ((), None, None)
    multiples = (name for name, _ in factors if name in _MULTIPLE_OF)
    return math.prod(round(_registry().convert(1, name, _MULTIPLE_OF[name])) for name in multiples)


def has_english_mil(text: str) -> bool:
    """The word "mil" is a thousand in Spanish and Portuguese, but among English words it may be a million."""
    return bool(
        re.search(r"(?i)\bmil\b", text) and re.search(r"(?i)\b(areas?|burn\w+|fires?|in|of|production)\b", text)
    )


def conversion(given: str, wanted: str, carbon_fraction: float = 0.45) -> float:
    """The number by which values in the unit `given` become values in the unit `wanted`.

    A yearly rate of rain, area or mass is taken for the amount of a year. No other rate is an amount.
    """
    if (spelled := _spell(given)) and spelled == _spell(wanted):
        return 1.0
    source, target = parse_unit(given), parse_unit(wanted)
    is_annual = {source.per, target.per} == {"year", None} and source.dimension in ("depth", "area", "mass")
    if source.dimension != target.dimension or (source.per != target.per and not is_annual):
        raise InputError(
            f'"{given}" is a unit of {_measured(source)}, but a unit of {_measured(target)} is needed.',
            f'If only the unit is wrong, correct it. Otherwise give other values, in a unit such as "{wanted}".',
        )
    return source.size / target.size * carbon_fraction ** (target.carbon - source.carbon)


def _measured(unit: Unit) -> str:
    return f"{unit.dimension} per {unit.per}" if unit.per else unit.dimension


def parse_amount(text: str) -> tuple[float, str] | None:
    """Split a constant such as "210 g/m2" into its number and its unit, which may be empty."""
    match = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s,.].*?|)\s*", text)
    return (float(match[1]), match[2]) if match else None
