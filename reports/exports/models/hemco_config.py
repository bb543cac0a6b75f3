"""The lines for HEMCO_Config.rc. Their numbers are those of GEOS-Chem's own configuration (fullchem, df4592e)."""

import math
import textwrap
from datetime import date

from fireledger.reports.exports.models.hemco_grid import Box
from fireledger.reports.exports.models.hemco_species import Variable
from fireledger.reports.exports.selection import Selection

UNIT = "kg/m2/s"
"""Spelt so, because "kg m-2 s-1" stops HEMCO at a unit tolerance of 0."""
MASK_DAY = date(2000, 1, 1)

_FLAG = "EFY"
"""It follows the days, and stops the model outside them. EF, C and RF can all emit on a wrong day."""
_HOURLY_PROFILE, _CATEGORY, _RANK = "75", "5", "3"
_MASK_ID = 1900


def text(
    selection: Selection, file: str, days: list[date], variables: list[Variable], mask_file: str, zones: Box | None
) -> str:
    about = selection.attributes()
    years = "-".join(map(str, sorted({days[0].year, days[-1].year})))
    rows = []
    for variable in variables:
        for tracer, *scale in (part.split(":") for part in (variable.tracers or variable.name).split()):
            source = file, variable.name, f"{years}/1-12/1-31/0", _FLAG, "xy", UNIT
            scales = "/".join([*scale, _HOURLY_PROFILE])
            rows.append(("0", f"FIRELEDGER_{tracer}", *source, tracer, scales, _CATEGORY, _RANK))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        *_comment(f'{about["title"]}: run "{about["run"]}", {about["source"]}, {days[0]} to {days[-1]}.'),
        *_comment(f"Put these lines in the section BASE EMISSIONS, with the full path of {file}."),
        *_comment(
            f"They use GEOS-Chem's scale factors {_HOURLY_PROFILE} (hours of the day) and 70 to 73 (BC and OC). Turn"
            " off the model's other fire inventories, or the same fires may be counted twice."
        ),
        *("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows),
    ]
    if zones:
        box = f"{math.floor(zones.west)}/{math.floor(zones.south)}/{math.ceil(zones.east)}/{math.ceil(zones.north)}"
        lines += _comment(
            "The zeros around the zones may replace the fires of an inventory of lower rank. To keep those fires, put"
            f" the next line in the section MASKS without its #, and add /{_MASK_ID} to the scale factors above. Use"
            f" another number if {_MASK_ID} is already in use. We have not run HEMCO with this mask."
        )
        lines.append(f"# {_MASK_ID}  FIRELEDGER_MASK  {mask_file}  MASK  {MASK_DAY.year}/1/1/0  C  xy  1  1  {box}")
    else:
        lines += _comment("The run has no zones here, so there is no mask.")
    return "\n".join(lines) + "\n"


def _comment(words: str) -> list[str]:
    return textwrap.wrap(
        words, 100, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False, break_long_words=False
    )
