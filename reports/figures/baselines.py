"""What a run can be recalculated against."""

from fireledger.reports.scope import ReportScope

_ANY = """SELECT EXISTS (SELECT FROM frozen.runs WHERE %(run)s IN (run, frozen_from))
              OR EXISTS (SELECT FROM inventory.filed_cells WHERE country = %(country)s)"""


def has_baseline(scope: ReportScope) -> bool:
    """Ask this first, since the view crt_recalculations is slow even when it has no rows."""
    return bool(scope.rows(_ANY)[0][0])
