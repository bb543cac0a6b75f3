"""Reading the dates of a job's burns, and their patches if the run has single fires."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fireledger.compute.burned_area.base import BurnDays, PixelAreas, WholePixels
from fireledger.compute.burned_area.dating import OwnDays
from fireledger.compute.fires.patches import Patches, find_patches
from fireledger.compute.plan import Piece
from fireledger.compute.spatial.zoning import ZoneMap
from fireledger.core.periods import Period
from fireledger.db.database import Connection


@dataclass
class DateReader:
    """For one block. It keeps the patches of a year, which may be computed in several batches."""

    connection: Connection
    zones: ZoneMap
    _year: dict[Period, BurnDays] = field(default_factory=dict)
    _patches: Patches | None = None

    def read(
        self, pieces: Sequence[Piece], burns: Sequence[PixelAreas | WholePixels]
    ) -> tuple[list[BurnDays], Patches | None]:
        """The dates of each piece, if it has its own. The patches of a year are stored with its first piece."""
        task, connection = pieces[0].days, self.connection
        if not isinstance(task, OwnDays):
            return [], None
        if not task.fire_rule:
            return pieces[0].slot.burn_days_of(connection, [piece.slot for piece in pieces], burns), None
        first = task.year[0]
        if first.period not in self._year:
            if len(pieces) < len(task.year):
                whole = first.read_whole(connection, task.year, self.zones)
                burns = whole or [slot.read(connection, self.zones) for slot in task.year]
            days = first.burn_days_of(connection, task.year, burns)
            dates = {slot.period: each for slot, each in zip(task.year, days, strict=True)}
            self._year, self._patches = find_patches(first.block, dates, task.fire_rule)
        has_first = pieces[0].slot.period == first.period
        return [self._year[piece.slot.period] for piece in pieces], self._patches if has_first else None
