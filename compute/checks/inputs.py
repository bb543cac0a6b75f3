"""Checks of what a run was made from."""

import math
from collections import defaultdict

from fireledger.compute.burned_area.history import SOURCES
from fireledger.compute.checks.checked_run import NOTABLE_SHARE, CheckedRun, Finding
from fireledger.compute.spatial.sampling import NO_VALUE
from fireledger.core.classes import ADDED
from fireledger.core.errors import InputError, listing
from fireledger.core.periods import Period, describe
from fireledger.core.progress import count

_MOST_YEARS_FROM_LAND_COVER = 5
_SLIVER = 1e-7
"""The share of the area that rounding can leave beyond the edge of a map."""


def input_values(checked: CheckedRun) -> Finding:
    """How much of the burned area each input has no value for. An input that misses every fire refuses the run."""
    well, gaps, by_class, constants = True, [], [], []
    used_ha: dict[str, dict[str, float]] = defaultdict(dict)
    query = "SELECT input, source, sum(burned_ha) FROM run_input_use WHERE run_id = %(id)s GROUP BY 1, 2 ORDER BY 1, 2"
    for name, source, area_ha in checked.rows(query):
        if source != NO_VALUE or checked.share(area_ha) > _SLIVER:
            used_ha[name][source] = area_ha
    for name, by_source in used_ha.items():
        given = checked.run.inputs[name]
        if set(by_source) == {NO_VALUE} and (given.dataset or given.with_burned_area):
            raise InputError(
                f'dataset "{given.dataset or checked.run.burned_area}" has no value at any fire'
                f" ({by_source[NO_VALUE]:,.0f} ha), so it cannot be used as {name}. The run was not published.",
                (
                    "Add files that cover the place and the months of the fires, or check the dataset's CRS,"
                    " nodata and unit."
                )
                + (' If one file applies to a whole year, add time_step = "year".' if given.input.unit else ""),
            )
        if set(by_source) == {NO_VALUE} and given.is_derived:
            raise InputError(
                f"none of its fires is in a known country, so the input {name} cannot be derived."
                " The run was not published.",
                f"Add zones to the run, set country in the project file, or give {name} as an input.",
            )
        if NO_VALUE in by_source:
            gaps.append(f'The input "{name}" has no value for {checked.amount(by_source[NO_VALUE])}.')
        if area_ha := by_source.get("table by class"):
            by_class.append(f'The input "{name}" comes from a table by class for {checked.amount(area_ha)}.')
        constants += [name] if "constant" in by_source else []
        lacking = checked.share(by_source.get(NO_VALUE, 0))
        well &= lacking <= (0 if given.input.required or given.is_derived else NOTABLE_SHARE)
    if not well:
        gaps.append(
            "Where the method needs that value, the emissions are missing from the totals: the view unestimated_area"
            " lists those fires. Add data for those places and dates,"
            " or, if you give the input as a table by land-cover class, add the missing classes."
            + " For information only:"
            * bool(by_class or constants)
        )
    facts = (
        [*by_class, f"These inputs have one value for all places: {', '.join(constants)}."] if constants else by_class
    )
    return well, " ".join([*gaps, *facts]) or "Every input has a value from its dataset at every fire."


def plausible_values(checked: CheckedRun) -> Finding:
    query = "SELECT input, sum(implausible_ha) FROM run_input_use WHERE run_id = %(id)s GROUP BY 1 ORDER BY 1"
    findings = []
    for name, area_ha in checked.rows(query):
        wanted = checked.run.inputs[name].input
        if wanted.plausible and checked.share(area_ha) > NOTABLE_SHARE:
            usual = f"{wanted.plausible[0]:g} to {wanted.plausible[1]:g} {wanted.unit}"
            findings.append(f"the input {name} is outside its usual range of {usual} on {checked.amount(area_ha)}")
    if findings:
        return (
            False,
            f"{'; '.join(findings)}. The values are used as they are."
            ' Check "unit" and "scale" in the dataset\'s settings.'
            " For a mass, check whether it is carbon or dry matter.",
        )
    return True, "No input is outside its usual range on more than 1% of the burned area."


_PART_OF_A_PIXEL = (
    " The history is also unknown where an earlier perimeter covers less than half of a pixel."
    " To reduce that, set a smaller grid for the dataset."
)


def fire_history(checked: CheckedRun) -> Finding:
    """Where land was not watched since its last known burn, it may have burned later, and has too much fuel."""
    query = f"SELECT year, sum(burned_ha) FROM run_input_use WHERE run_id = %(id)s AND source = '{SOURCES[-1]}'"
    if not (short := dict(checked.rows(f"{query} GROUP BY 1"))):
        return True, "No fire is missing the years of fire history that its fuel depends on."
    has_perimeters = any(piece.slot.area_source == "perimeters" for piece in checked.plan.pieces)
    needed = count(math.ceil(getattr(checked.run.method.parameters, "oldest_years", 1)), "year")
    return checked.share(sum(short.values())) <= NOTABLE_SHARE, (
        f"The fire history is too short or has gaps for {checked.amount(sum(short.values()))} that burned in"
        f" {describe(map(Period, short))}. An earlier burn may have been missed, which makes the fuel too high. The"
        f" method needs the burned area of the {needed} before each fire. Add the files of those years, or use the"
        ' run\'s setting "years" to leave the first years out of the results.'
        + (_PART_OF_A_PIXEL if has_perimeters else "")
    )


def burned_area(checked: CheckedRun) -> Finding:
    added_ha = sum(each.burned_ha for each in checked.fires if each.area_source == ADDED)
    added = f" Active fires add {checked.amount(added_ha)} to the burned area." if added_ha else ""
    if caveats := checked.plan.caveats:
        return False, " ".join(f"Burned area: {each}." for each in caveats) + added
    return True, f"The burned area is used as the files give it.{added}"


def method_set_up(checked: CheckedRun) -> Finding:
    caveats, findings = [*checked.run.method.caveats()], [*checked.caveats]
    for name, given in checked.run.inputs.items():
        layers = (layer for piece in checked.plan.pieces for layer in piece.choices[name].layers)
        if given.input.whole_year and not (given.dataset and any(layer.period.month for layer in layers)):
            caveats.append(f"{name} is the same in every month, so it has no seasonal cycle")
    if caveats:
        findings.append(
            f"Note that {'; '.join(caveats)}. If you keep the run as it is, report this limitation with its results."
            " Otherwise, give the run better data. To list the method's inputs and tables, run:"
            f" fireledger methods {checked.run.settings.method}"
        )
    return not findings, " ".join(findings) or "The method has all the inputs that it is designed for."


def input_files(checked: CheckedRun) -> Finding:
    datasets = checked.stored.datasets
    counts = [f"{each.name}: of its fires, {each.summary['counts']}" for each in datasets if each.summary]
    notes = [f"{dataset.name}: {note}" for dataset in datasets for note in dataset.notes]
    notes += [f"{file.path}: {note}" for dataset in datasets for file in dataset.files for note in file.notes]
    if not (notes or counts):
        return True, "Nothing in the files was repaired or dropped, and nothing looked doubtful."
    advice = " If you expect this, no action is needed. Otherwise, correct the file or the settings of its dataset."
    return not notes, f"{'; '.join(notes + counts)}.{advice if notes else ''}"


def readers_current(checked: CheckedRun) -> Finding:
    datasets = checked.stored.datasets
    if older := [file.path for dataset in datasets for file in dataset.files if file.revision != dataset.revision]:
        return False, (
            "These files are gone or did not load, so the run uses the data that an earlier release of Fireledger read"
            f" from them: {listing(older)}. This release has not checked those data. Put back any file that is gone,"
            " fix any error about the others, and run: fireledger update"
        )
    return True, "Every file was read by the current release."


def real_data(checked: CheckedRun) -> Finding:
    made_up = [each.name for each in checked.stored.datasets if each.synthetic]
    if made_up:
        return (
            False,
            f"These datasets are synthetic, and do not describe a real place: {listing(dict.fromkeys(made_up))}."
            " Replace them with real data before you report any result.",
        )
    return True, "No dataset is marked as synthetic."


def land_cover_age(checked: CheckedRun) -> Finding:
    query = (
        "SELECT year, source FROM run_input_use WHERE run_id = %(id)s AND input = 'land_cover' AND source ~ '\\d{4}'"
    )
    apart = {year: int(source[-4:]) for year, source in checked.rows(query)}
    far = {year: used for year, used in apart.items() if abs(year - used) > _MOST_YEARS_FROM_LAND_COVER}
    if far:
        return False, (
            f"The fires of {describe(map(Period, far))} use the land cover of {describe(map(Period, far.values()))},"
            f" which is more than {_MOST_YEARS_FROM_LAND_COVER} years away. Land that was cleared or has regrown in"
            " between gets the wrong fuel. Add land cover for years that are nearer to the fires, if there is any."
        )
    return True, f"No dated land cover is more than {_MOST_YEARS_FROM_LAND_COVER} years away from its fires."
