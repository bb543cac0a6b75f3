"""The categories that inventories are published in."""

from fireledger.core.classes import CATEGORIES

CODES = {
    "ipcc1996": ("4.E", "4.F"),
    "ipcc2006": ("3.C.1.a", "3.C.1.b", "3.C.1.c", "3.C.1.d"),
    "crt": ("3.E.1", "3.E.2", "3.F", *(f"4(IV).{land}" for land in "ABCDEFH")),
}
"""The finest codes that a run can be mapped to, in the Guidelines of 1996 and 2006 and in the UNFCCC's tables."""

CROP_ROWS = {
    "wheat": "3.F.1.a",
    "barley": "3.F.1.b",
    "maize": "3.F.1.c",
    "rice": "3.F.1.d",
    "other cereals": "3.F.1.d",
    "pulses": "3.F.2",
    "tubers and roots": "3.F.3",
    "sugarcane": "3.F.4",
    "other": "3.F.5",
}
CRT_ROWS = (
    *("3.E.1", "3.E.2"),
    *dict.fromkeys(CROP_ROWS.values()),
    *(f"4(IV).{land}.{status}.{fire}" for land in "ABCDE" for status in "12" for fire in "ab"),
    *("4(IV).F.2.a", "4(IV).F.2.b", "4(IV).H"),
)
"""The finest rows of the UNFCCC's tables. The view crt_codes has their titles."""


def with_sums(code: str) -> list[str]:
    """A code and the sums that hold it, the finest first."""
    steps = code.split(".")
    return [".".join(steps[:depth]) for depth in range(len(steps), 0, -1)]


CRT_CODES = tuple(dict.fromkeys(code for row in CRT_ROWS for code in with_sums(row)))
NOTATION_KEYS = ("NE", "C", "FX", "IE", "NO", "NA")
"""Where several hold and one is shown, it is the first."""

HARVEST_ITEMS = ("production_t", "residue_ratio", "dry_matter_fraction", "fraction_burned", "fraction_oxidized")
"""The additional information of table 3.F. Their product is the dry matter burned."""

AS_FILED, NO_REASON = "As in the previous submission", "The previous submission gives no reason"
"""What a key that is taken over has for its reason, if it needs none, and if it lacks one."""

BARE_REASONS = {
    "reason_no_fire": "The data show no such fire",
    "reason_stated_key": "The notation key is stated in the activity data",
    "reason_declared_co2": "The compiler has declared this notation key for CO2",
}
"""Reasons that only repeat their notation key, by the names that the views' SQL uses for them."""

IPCC_FUEL, NATIONAL_FUEL = "fuel: the IPCC", "fuel: national"
"""How `tiers.grounds` begins. Frozen inventories store these words, so they cannot be changed."""

SETTLEMENTS, OTHER_LAND, OTHER = "4(IV).E", "4(IV).F", "4(IV).H"
"""Other land has no row for land remaining, so that goes to `OTHER`."""

CO2_RULES = ("counted", "IE", "memo", "NE", "NO", "NA")
TECHNIQUES = ("calculated", "overlap", "surrogate", "interpolated", "mean")
"""How a year of a joined series is made."""

JOINED = "series"
"""What an inventory that is joined from several runs has for its method."""

SUMS = ("3.C.1", "3.E", "4(IV)")
"""Codes that hold all those that begin with them."""

ALL_FIRES = "all fires"
LANDS: dict[str, tuple[str, ...]] = {
    ALL_FIRES: CATEGORIES,
    "organic soil": CATEGORIES,
    "savanna, grassland and shrubland": ("savanna", "grassland", "shrubland"),
    "shrubland and grassland": ("shrubland", "grassland"),
    "wetland and other": ("wetland", "other"),
    **{category: (category,) for category in CATEGORIES},
}
"""What publishers' own categories hold."""

IMPLIED = "Implied by the submission"
"""How the source of a value begins that is worked out from filed emissions."""
IMPLIED_TIER = "implied"
"""What such a value has in place of a tier, since it is no measurement of the country's."""
