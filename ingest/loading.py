"""What a reader is given: one file, a store for what it finds, and the means to tell the user what it doubts."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from fireledger.core.errors import FireledgerError, InputError, fix_for, listing
from fireledger.core.grid import Grid
from fireledger.core.progress import count
from fireledger.db.bulk import NamedRow
from fireledger.db.layers import Meaning, NewLayer, Parts
from fireledger.db.observations import Observation
from fireledger.db.tiles import TileRuns
from fireledger.ingest.evidence import Choice, Decision, Question, refusal
from fireledger.ingest.reach import PartChooser, spread_sample


class Store(Protocol):
    """Where the contents of one file go. Readers never see the database, so they can also run without one."""

    def add_rows(self, table: str, rows: Iterable[NamedRow], **shared: object) -> None: ...

    def add_layer(self, layer: NewLayer) -> int:
        """Returns the layer's id."""

    def finish_layer(self, layer_id: int, meaning: Meaning, checksum: str, parts: Parts) -> None:
        """Record what is known of a layer only once all its values have passed."""

    def add_tiles(self, layer_id: int, grid: Grid, tiles: Iterable[TileRuns], nodata: float | None) -> None: ...

    def add_observations(self, observations: Iterable[Observation]) -> None: ...


@dataclass(frozen=True)
class Loading:
    """One file while it is read. What it yields may depend on these fields and the settings, never on other files."""

    path: Path
    named: str
    """Its path as the project names it, or that of its archive."""
    section: str
    """Where its settings stand in the project file, for messages."""
    folder: Path
    """The folder of the project file."""
    store: Store
    member: str = ""
    """Its name inside an archive, if `path` was unpacked from one."""
    notes: list[str] = field(default_factory=list)
    """What the reader repaired, dropped or doubts. The user is told, and they are kept with the file."""
    decisions: list[Decision] = field(default_factory=list)
    choose_parts: PartChooser = spread_sample
    """What is read of a very large layer."""
    questions: list[Question] = field(default_factory=list)
    """What the reader would ask the file's owner."""
    tables: list[Any] | None = None
    """If a list is given, it gets each table of statistics as it was read, with its layout."""

    @property
    def full_name(self) -> str:
        """Its path as the project names it, which runs on into an archive."""
        return f"{self.named}/{self.member}" if self.member else self.named

    def add(self, key: str, when: str = "", verb: str = "add") -> str:
        """The words of a fix that is one more key. `when` opens the sentence, as in "If it is a mask".

        The `verb` is "set" for a key that the section may have already.
        """
        opening = f"{when}, {verb}" if when else verb.capitalize()
        return f"{opening} {key} under [{self.section}] in the project file."

    def refuse(self, cause: str, choices: Sequence[Choice], otherwise: str = "", question: str = "") -> InputError:
        """A refusal that any of `choices` would mend. It advises the first, and then says what to do `otherwise`."""
        asked = Question(next(iter(choices[0].keys)), choices, question or cause)
        return refusal(self, cause, f"{self.add(choices[0].written)} {otherwise}", asked)


@dataclass
class Remarks:
    """The rows that are left out or in doubt. Each remark becomes one note, which gives their size."""

    noun: str
    unit: str = "ha"
    _lines: dict[str, dict[str, list[int]]] = field(default_factory=lambda: defaultdict(lambda: defaultdict(list)))
    _advice: dict[str, str] = field(default_factory=dict)

    def add(self, remark: str, line: int, label: str = "", advice: str = "") -> None:
        """`remark` has "{}" where the number of rows goes. The labels follow it, and then the `advice`."""
        self._lines[remark][label].append(line)
        self._advice[remark] = advice or "If that is right, no action is needed"

    def notes(self, size: Callable[[int], float]) -> list[str]:
        notes = []
        for remark, by_label in self._lines.items():
            sizes = {label: sum(map(size, lines)) for label, lines in by_label.items()}
            note = remark.replace("{}", count(sum(map(len, by_label.values())), self.noun), 1)
            note += f" ({self._amount(total)})" if (total := sum(sizes.values())) else ""
            labels = sorted(filter(None, sizes), key=lambda label: -sizes[label])
            if len(labels) > 1 and total:
                labels = [f"{label} with {self._amount(sizes[label])}" for label in labels]
            note += f": {listing(labels)}" if labels else ""
            notes.append(f"{note}. {self._advice[remark]}")
        return notes

    def _amount(self, number: float) -> str:
        return f"{number:,.0f} {self.unit}" if abs(number) >= 10 else f"{number:.2g} {self.unit}"


def as_refusal(name: str, fault: Exception) -> FireledgerError:
    """Whatever went wrong in reading a file, as an error that a user can act on."""
    if isinstance(fault, FireledgerError):
        return fault
    if isinstance(fault, OSError):
        fix = fix_for(fault, "Check the file, and the free space on the disk.")
        return InputError(f"{name} cannot be read: {fault.strerror or fault}.", fix)
    detail = f"{type(fault).__name__}: {str(fault).partition(chr(10))[0][:200]}"
    return InputError(
        f"{name} cannot be loaded ({detail}).",
        "Download or export it again. If the file is correct, please report this as a bug.",
    )
