"""What the methods share in running without maps of fuel, which their parameter `fuel` asks for."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from fireledger.compute.method import Input
from fireledger.compute.parameter_tables import Table
from fireledger.core.errors import InputError, listing


def not_required(inputs: Iterable[Input], names: Collection[str]) -> tuple[Input, ...]:
    return tuple(replace(each, required=False) if each.name in names else each for each in inputs)


def refuse_unread(given: frozenset[str], names: Iterable[str]) -> None:
    """Regional fuel takes the place of these inputs, so one that is given would have no effect."""
    if unread := [name for name in names if name in given]:
        raise InputError(
            f'with fuel = "regional", the method does not use {listing(unread)}.',
            f"Remove {listing(unread)} from the run's inputs, or remove fuel from its parameters.",
        )


def whose(table: Table, source: str) -> str:
    """The source of a table of default loads, for a caveat."""
    if all(row.changed for row in table):
        return "the run's own table"
    return source + (", except for the run's own rows" if any(row.changed for row in table) else "")
