"""The emission methods. Each is a module here that defines `METHOD`, or an entry point of another package."""

import importlib
import pkgutil
from importlib.metadata import entry_points
from typing import Any

from fireledger.compute.method import Method
from fireledger.core.errors import InputError, suggest

ENTRY_POINT_GROUP = "fireledger.methods"


def method_names() -> list[str]:
    """The names that `method` can take in a project file."""
    own = [module.name for module in pkgutil.iter_modules(__path__) if _own_method(module.name)]
    return sorted({*own, *entry_points(group=ENTRY_POINT_GROUP).names})


def find_method(name: str) -> type[Method[Any]]:
    """The method called `name`."""
    if any(module.name == name for module in pkgutil.iter_modules(__path__)) and (own := _own_method(name)):
        return own
    for entry_point in entry_points(group=ENTRY_POINT_GROUP, name=name):
        fix = f"Fix or reinstall the package that provides {entry_point.value}."
        try:
            found = entry_point.load()
        except Exception as error:
            raise InputError(f'method "{name}" cannot be loaded: {error}', fix) from error
        if not (isinstance(found, type) and issubclass(found, Method)):
            raise InputError(f'method "{name}" is not a subclass of fireledger.compute.method.Method.', fix)
        return found
    raise InputError(f'there is no method "{name}".', suggest(name, method_names()))


def _own_method(name: str) -> type[Method[Any]] | None:
    return getattr(importlib.import_module(f"{__name__}.{name}"), "METHOD", None)
