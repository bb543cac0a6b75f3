"""What every stage shares and no database is needed for: errors, grids, periods, units, tables and workers."""

__version__ = "0.4.0"
