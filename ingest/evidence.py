"""The one way in which a file's unit, scale, date, encoding, legend and layout are decided: all witnesses, then a rule.

| Case | Result |
|---|---|
| The project file states it | That holds. If the file says otherwise, there is a warning. |
| The file's witnesses agree, or only one speaks | That holds. A preset that says otherwise yields, with a warning. |
| They conflict, or one is not understood | A refusal that quotes each, and gives the key that settles it. |
| The file says nothing | The preset holds, or else the reader's default, or else there is a refusal. |
"""

import json
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from fireledger.core.errors import InputError

T = TypeVar("T")

FOLDERS_HEARD = 3
"""Folders further from a file are more likely named after the project than after the data."""


class Origin(StrEnum):
    PROJECT = "the project file"
    METADATA = "its metadata"
    NAME = "its name"
    FOLDER = "its folder"
    VALUES = "its values"
    PRESET = "the preset"
    DEFAULT = "the default"


_OF_THE_FILE = (Origin.METADATA, Origin.NAME, Origin.FOLDER, Origin.VALUES)


@dataclass(frozen=True)
class Witness(Generic[T]):
    origin: Origin
    quote: str
    """What it says, in its own words."""
    value: T | None
    """What that means, or None if it is not understood."""
    doubt: str = "is not understood"
    """Why it has no value, for messages."""

    def __str__(self) -> str:
        quote = self.quote if self.origin is Origin.VALUES else f'"{self.quote}"'  # values are described, not quoted
        return f"{self.origin}: {quote}" + (f", which {self.doubt}" if self.value is None else "")


def stated_witness(value: T | None) -> Witness[T] | None:
    """That of a key of the project file, if it is given."""
    return Witness(Origin.PROJECT, str(value), value) if value else None


class Decision(NamedTuple):
    """What was decided of a file. It is stored with it."""

    subject: str
    verdict: str
    decided_by: str
    witnesses: list[str]
    member: str = ""


class Choice(NamedTuple):
    label: str
    keys: Mapping[str, Any]
    """What it adds to the dataset."""

    @property
    def written(self) -> str:
        """Its keys, as the project file has them."""
        return ", ".join(f"{key} = {_toml(value)}" for key, value in self.keys.items())


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(each)}" for key, each in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


class Question(NamedTuple):
    """What only the owner of a file knows. `init` asks it. Until then the first choice lets the file be read on."""

    key: str
    choices: Sequence[Choice]
    text: str

    @classmethod
    def of(cls, key: str, values: Iterable[object], text: str) -> "Question":
        return cls(key, [Choice(f'"{value}"', {key: value}) for value in values], text)


class Case(Protocol):
    """A file that is being read."""

    @property
    def path(self) -> Path: ...
    @property
    def member(self) -> str: ...
    @property
    def notes(self) -> list[str]: ...
    @property
    def decisions(self) -> list[Decision]: ...
    @property
    def questions(self) -> list[Question]: ...


def refusal(file: Case, cause: str, advice: str | Callable[[], str], question: Question | None) -> InputError:
    """An error that an answer to `question` would mend."""
    file.questions.extend([question] if question else [])
    return InputError(cause, advice() if callable(advice) else advice)


def decide(
    file: Case,
    subject: str,
    witnesses: Iterable[Witness[T] | None],
    advice: str | Callable[[], str],
    agree: Callable[[T, T], bool] = operator.eq,
    question: Question | None = None,
) -> T:
    """Decide `subject`, such as "unit", and keep the decision with the file. `advice` must give the right result."""
    heard = [each for each in witnesses if each]
    own = [each for each in heard if each.origin in _OF_THE_FILE]
    stated, preset, default = (
        [each for each in heard if each.origin is origin] for origin in (Origin.PROJECT, Origin.PRESET, Origin.DEFAULT)
    )
    deciding = stated or own or preset or default
    if not deciding:
        raise refusal(file, f"{file.path.name} does not state its {subject}.", advice, question)
    verdict = deciding[0].value
    if verdict is None or not all(each.value is not None and agree(verdict, each.value) for each in deciding):
        cause = (
            f"{file.path.name} gives unclear or conflicting information about its {subject}"
            f" ({'; '.join(map(str, heard))})."
        )
        raise refusal(file, cause, advice, question)
    overruled = own if stated else preset
    if dissent := [each for each in overruled if each.value is not None and not agree(verdict, each.value)]:
        file.notes.append(
            f"took its {subject} from {deciding[0]}, which overrides {'; '.join(map(str, dissent))}."
            f" If that is wrong, state the correct {subject} in the project file"
        )
    decision = Decision(subject, str(verdict), str(deciding[0].origin), list(map(str, heard)), file.member)
    if decision not in file.decisions:
        file.decisions.append(decision)
    return verdict


def record(file: Case, subject: str, value: T, is_stated: object, otherwise: Origin = Origin.VALUES) -> T:
    """Decide what has one witness: the project file if it `is_stated`, and else the file itself."""
    return decide(file, subject, [Witness(Origin.PROJECT if is_stated else otherwise, str(value), value)], "")
