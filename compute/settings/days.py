"""The keys of a run that ask for results by day and by single fire."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from fireledger.core.errors import InputError, suggest
from fireledger.core.settings import Settings

EVEN = "even"


class FireRule(Settings):
    """Two burned pixels are one fire if they are at most so far apart. The defaults are FIRED's (earthlab/firedpy)."""

    pixels: int = Field(5, ge=1, le=20)
    days: int = Field(11, ge=0, le=120)


@dataclass(frozen=True)
class Daily:
    """Where the days of a run come from."""

    is_shared: bool = False
    """Whether each period's total is shared among its days. If not, the burned area has dates of its own."""
    detections: str | None = None
    """The dataset of active fires that gives the shares. Without one they are even."""
    fires: FireRule | None = None


def read_daily(
    run: str, daily: bool | str | None, fire_events: bool | dict[str, Any], dataset_kinds: Mapping[str, str]
) -> Daily | None:
    if fire_events is False:
        fires = None
    elif daily not in (None, True):
        raise InputError(
            "fire_events joins pixels by their own burn dates, so it needs daily = true.",
            "Set daily = true, or remove fire_events from this run.",
        )
    else:
        fires = FireRule.parse({} if fire_events is True else fire_events, f"runs.{run}.fire_events")
    if not isinstance(daily, str):
        return Daily(fires=fires) if daily or fires else None
    choices = [name for name, kind in dataset_kinds.items() if kind == "active_fires"]
    if daily not in (*choices, EVEN):
        even = f'Add such a dataset, or write daily = "{EVEN}" to give each day of a month the same amount.'
        fix = suggest(daily, [*choices, EVEN]) if choices else even
        raise InputError(
            f'daily = "{daily}" does not name a dataset of active fires.',
            f"{fix} To use the burn dates in the burned-area files, write daily = true.",
        )
    return Daily(True, daily if daily in choices else None)
