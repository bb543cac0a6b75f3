"""How a table is written: its encoding and its decimal mark."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from fireledger.core.errors import listing
from fireledger.core.table.sheet import Sheet, TableOptions, written_numbers
from fireledger.core.table.values import ASK_DECIMAL, is_ambiguous
from fireledger.core.table.workbooks import is_workbook
from fireledger.core.text import detect_encoding
from fireledger.ingest.evidence import Choice, Origin, Question, Witness, decide, record, refusal, stated_witness
from fireledger.ingest.loading import Loading
from fireledger.ingest.tables.figures import Numbers
from fireledger.ingest.tables.totals import Faults, faults_of

Options = TypeVar("Options", bound=TableOptions)
_MARKS = Choice('".", as in 1,234.5', {"decimal": "."}), Choice('",", as in 1.234,5', {"decimal": ","})


def with_encoding(file: Loading, options: Options) -> Options:
    """The same options, with the encoding of a table that is text."""
    if not file.path.is_file() or is_workbook(file.path):
        return options
    stated = options.text_encoding
    found = stated or detect_encoding(file.path, lambda guess: file.notes.append(f"{guess}, or add text_encoding"))
    return options.model_copy(update={"text_encoding": record(file, "text encoding", found, stated)})


def decimal_marks(file: Loading, sheet: Sheet, columns: Sequence[str]) -> dict[str, str | None]:
    """That of each column which is read: by its own numbers, or else by those of the others."""
    shared = sheet.proofs(map(sheet.place, columns))
    whole_digits = max((len(cell) for column in columns for cell in sheet.texts(column) if cell.isdecimal()), default=0)
    return {column: _mark(file, sheet, column, shared, whole_digits) for column in columns}


def _mark(file: Loading, sheet: Sheet, column: str, shared: Mapping[str, str], whole_digits: int) -> str | None:
    stated: str | None = sheet.options.decimal
    cells, proofs = sheet.texts(column), sheet.proofs([sheet.place(column)]) or shared
    if stated or len(proofs) == 1:
        witnesses = [Witness(Origin.VALUES, cell, mark) for mark, cell in proofs.items()]
        return decide(file, "decimal mark", [*witnesses, stated_witness(stated)], "")
    if not (unsure := list(filter(is_ambiguous, written_numbers(cells)))):
        return None
    cause = f'{sheet.where(cells.index(unsure[0]))}: {column} "{unsure[0]}" can be read in two ways.'
    question = Question("decimal", _MARKS, f"{cause} Which is the decimal separator?")
    # Where commas separate the cells, a decimal comma in a column that is not read only raises a doubt.
    if proofs or not (mark := sheet.decimal_mark(column, "".join(unsure))) or mark == sheet.separator == ",":
        raise refusal(file, cause, f"Save it without thousands separators, or {ASK_DECIMAL}.", question)
    if not (sheet.separator == "," and (whole_digits > 3 or "," in unsure[0])):
        guess = f"assumed that the {'point' if mark == '.' else 'comma'} is the decimal separator"
        file.notes.append(
            f"{guess}, but in numbers such as {unsure[0]} it could be a thousands separator: {ASK_DECIMAL}"
        )
        file.questions.append(question)
    return record(file, "decimal mark", mark, stated, Origin.DEFAULT)


def check_mark_by_totals(file: Loading, sheet: Sheet, numbers: Numbers) -> Faults:
    """The totals that disagree with their rows. If the other decimal mark mends some, the table is refused."""
    faults = faults_of(numbers)
    for mark in ",." if faults and not sheet.options.decimal else "":
        other = replace(sheet.with_marks(dict.fromkeys(numbers.columns, mark)), lenient=True)
        if len(faults_of(Numbers(numbers.rows, {key: other.amounts(key) for key in numbers.columns}))) < len(faults):
            cause = (
                f'the rows of {sheet.name} match its totals better if the decimal separator is "{mark}":'
                f" {listing(faults)}."
            )
            raise file.refuse(cause, sorted(_MARKS, key=lambda each: each.keys["decimal"] != mark))
    return faults
