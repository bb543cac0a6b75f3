"""The base of every section of the project file, and the wording of its mistakes."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from fireledger.core.digest import ingredients
from fireledger.core.errors import InputError, suggest

T = TypeVar("T")
OneOrMore = Annotated[list[T], BeforeValidator(lambda given: given if isinstance(given, list) else [given])]
Year = Annotated[int, Field(ge=1000, le=2999)]


def _spelled_out(years: object) -> object:
    if isinstance(years, str) and (span := re.fullmatch(r"\s*(\d{4})\s*[-/]\s*(\d{4})\s*", years)):
        if span[1] > span[2]:
            raise ValueError(f'Write the earlier year first, as in "{span[2]}-{span[1]}"')
        return list(range(int(span[1]), int(span[2]) + 1))
    return years


Years = Annotated[OneOrMore[Year], Field(min_length=1), BeforeValidator(_spelled_out)]
"""A year, a list of years, or a span such as "2001-2024"."""


class Settings(BaseModel):
    """A section of the project file. It cannot be changed, and an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)

    @classmethod
    def parse(cls, values: object, section: str) -> Self:
        """Check `values`, which stood under `[section]`."""
        if not isinstance(values, Mapping):
            raise InputError(
                f"{section} is not a section.", f"Write [{section}] on its own line, with its settings below it."
            )
        for key in values:
            if key not in cls.model_fields:
                fix = suggest(key, cls.model_fields, "Remove it, or correct its name. This kind of section accepts")
                raise InputError(f'[{section}] has an unknown setting, "{key}".', fix)
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise cls._explain(error.errors()[0], section) from None

    @classmethod
    def _explain(cls, problem: Mapping[str, Any], section: str) -> InputError:
        message = problem["msg"].removeprefix("Value error, ").replace("Input should", "It should").rstrip(".")
        message = message.replace("a valid boolean", "true or false")
        if not problem["loc"]:
            cause, _, fix = message.partition("\n")
            return InputError(f"[{section}] {cause.rstrip('.')}.", fix and (fix if fix.endswith("?") else f"{fix}."))
        key = problem["loc"][0]
        if problem["type"] == "missing":
            about = cls.model_fields[key].description
            return InputError(f'[{section}] needs the setting "{key}".', f"Add it: {about}." if about else "Add it.")
        return InputError(f"[{section}] {key} cannot be {problem['input']!r}.", message + "." * (message[-1:] != "?"))


@ingredients.register
def _of_settings(settings: Settings) -> object:
    """Whether a key was stated counts too, since a run's provenance says so."""
    return ingredients([settings.model_dump(mode="json"), settings.model_fields_set])
