"""Numbers and names as the reader sees them. Nothing is rounded before it gets here."""

import re
import statistics
from collections.abc import Iterable

from fireledger.core.periods import Period, describe
from fireledger.core.text import printable

NO_DATA = "no data"
NOT_ESTIMATED = "NE"
DASH = "\N{EN DASH}"
MINUS = "\N{MINUS SIGN}"

Amount = float | str
"""A number, or the words that stand in its place."""

_FIGURES = 3
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def _places(value: float) -> int:
    """The decimal places of three significant figures; negative from a thousand up."""
    return _FIGURES - 1 - int(f"{value:.{_FIGURES - 1}e}".partition("e")[2])


def figure(value: Amount, places: int | None = None, *, signed: bool = False) -> str:
    """A number to three significant figures, or to the `places` of its column. Only zero is shown as 0."""
    if isinstance(value, str):
        return value
    if value == 0:
        return "0"
    places = max(0, _places(value)) if places is None else places
    rounded = round(abs(value), places or min(0, _places(value)))
    if not rounded:
        return "≈ 0" if signed or value < 0 else f"< {10**-places:.{places}f}"
    return f"{MINUS if value < 0 else '+' * signed}{rounded:,.{places}f}"


def shared_places(values: Iterable[Amount]) -> int:
    """Decimal places for a column: three figures for its middle value, as long as its largest has at most four."""
    sizes = [abs(value) for value in values if not isinstance(value, str) and value]
    return max(0, min(_places(statistics.median_high(sizes)), _places(max(sizes)) + 1)) if sizes else 0


def kilo(amount: Amount) -> Amount:
    return amount if isinstance(amount, str) else amount / 1000


def known(value: float | None, otherwise: str = NOT_ESTIMATED) -> Amount:
    return otherwise if value is None else value


def ratio(part: Amount, whole: Amount, scale: float = 1) -> Amount:
    return DASH if isinstance(part, str) or isinstance(whole, str) or not whole else scale * part / whole


def percent(share: float) -> str:
    """A share in running text. It is never rounded to none or to all."""
    text = "under 0.1" if 0 < share < 0.0005 else "over 99.9" if 0.9995 <= share < 1 - 1e-9 else f"{100 * share:.1f}"
    return f"{text.removesuffix('.0')}\N{NO-BREAK SPACE}%"


def span(low: Amount, high: Amount, *, signed: bool = False) -> str:
    return f"{figure(low, signed=signed)} to {figure(high, signed=signed)}"


def years_text(years: Iterable[int]) -> str:
    return describe(map(Period, years))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def formula(species: str) -> str:
    """A species with its subscripts, such as CH₄. Other names, such as PM2.5, stay as they are."""
    if species.startswith("CO2e"):
        return species.replace("CO2e", "CO₂ eq")
    return species.translate(_SUBSCRIPTS) if re.fullmatch(r"([CHNOS]\d*)+", species) else species


def legible(text: str) -> str:
    """Text without the characters that XML cannot hold."""
    return text if text.isprintable() else re.sub(r"[\ud800-\udfff\ufffe\uffff]", " ", printable(text))


def words(name: str) -> str:
    """One of our own names, such as fuel_load, as the start of a sentence."""
    return (name[:1].upper() + name[1:]).replace("_", " ")
