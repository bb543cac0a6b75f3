"""What burned in a run, by country and kind. Publishing asks a dozen things of it, so all years are read only once."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from fireledger.db.database import Connection

K = TypeVar("K")


class Fires(NamedTuple):
    """A run's own activity, added up over regions and periods."""

    country: str
    category: str
    method_class: str
    fire_type: str
    area_source: str
    managed: bool
    converted: bool | None
    own_code: str
    fuel: str | None
    factor_group: str | None
    not_estimated: str | None
    burned_ha: float
    dry_matter_t: float
    dry_matter_mce_t: float
    lacks_mce: bool

    @property
    def is_soil(self) -> bool:
        """As `organic_soil` in the view activity_detail."""
        return self.fuel in ("organic soil", "peat")


_KEYS = ", ".join(Fires._fields[: Fires._fields.index("burned_ha")])
_SUMS = f"""
SELECT {_KEYS}, sum(burned_ha), coalesce(sum(dry_matter_t), 0) AS plain, coalesce(sum(dry_matter_mce_t), 0) AS weighted,
       bool_or(dry_matter_t > 0 AND dry_matter_mce_t IS NULL) IS TRUE AS lacks_mce
FROM activity WHERE run_id = %s AND NOT tier1 GROUP BY {_KEYS}"""


def read_fires(connection: Connection, run_id: int) -> list[Fires]:
    return sorted(map(Fires._make, connection.execute(_SUMS, [run_id], binary=True)), key=str)


def areas_ha(fires: Iterable[Fires], key: Callable[[Fires], K]) -> dict[K, float]:
    """The area burned for each value of a key, the largest first."""
    found: dict[K, float] = defaultdict(float)
    for each in fires:
        found[key(each)] += each.burned_ha
    return dict(sorted(found.items(), key=lambda item: -item[1]))
