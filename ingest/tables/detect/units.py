"""The unit of each column of figures: from its header, its rows, its captions and the project file."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from fireledger.core.errors import InputError, concerning, listing
from fireledger.core.table import Sheet, is_blank, is_percentage, own_cells, without_footnote
from fireledger.core.table.cells import Suffixed
from fireledger.core.text import quoted_list
from fireledger.core.units import conversion, count_in, has_english_mil, is_unit, parse_unit
from fireledger.ingest.evidence import Choice, Origin, Question, Witness, decide, refusal, stated_witness
from fireledger.ingest.loading import Loading
from fireledger.ingest.settings.tables import Statistics
from fireledger.ingest.tables.words import is_about_area, means, spaced, without, words_of
from fireledger.ingest.unit_names import Label, multiplier_in, units_in

_BEFORE_UNIT = re.compile(r"^|[(\[:;=]|,(?!\d)|(?<=\s)[-\u2013]\s|\b(\w+)\s")
_AFTER_UNIT = re.compile(r"[()\[\];:]|,(?!\d)|\.$")
_OTHER_MASS = re.compile(r"(?i)CO[2₂][- ]?e|equiv|\bGWP|(?-i:\bas [CN]\b|[-\s][CN]\b)")
"""A mass of CO2 equivalent, of carbon or of nitrogen is not that of the gas."""
_PLACE = re.compile(r"(?i:acre|ac)\b|H[aA] [A-Z]")
"""Acre is a state of Brazil, and Ha Giang a province of Viet Nam."""
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*[^\W\d][^()\[\]]*)[)\]]")
_POWERS = {"0": 1, "3": 1000, "6": 1_000_000}
"""Under the headers of SDMX, the OECD and Statistics Canada, 3 stands for thousands."""
_FACTORS = {"1": 1, "1000": 1000, "1000000": 1_000_000}

Cells = tuple[str, ...]


class Dimension(NamedTuple):
    """What the figures of a table measure."""

    name: str
    base: str
    """The unit in which they are stored."""
    others: tuple[str, ...]
    """Further units, for advice."""

    def has_unit(self, text: str) -> bool:
        return not text.lower().startswith("in ") and is_unit(text) and parse_unit(text).dimension == self.name


AREA = Dimension("area", "ha", ("km2", "acres", "kha", "m2"))
MASS = Dimension("mass", "t", ("kt", "kg"))


class Caption(NamedTuple):
    """A title, a note, or the name of a sheet or a file."""

    text: str
    units: list[str]
    is_of_all: bool
    """Whether it is sure to speak of all the table's figures."""
    is_puzzling: bool
    """Whether it scales the figures, or makes something else of them, in words that are no unit."""
    is_name: bool = False


class InRows(NamedTuple):
    """What some rows say of their own figures."""

    units: Sequence[str] = ()
    multiplier: int = 1
    unknown: Sequence[str] = ()
    """What stands in place of a unit."""

    def scaled(self, unit: str) -> str:
        """A unit such as "kha" holds the multiplier already."""
        count = "thousand" if self.multiplier == 1000 else "million"
        return unit if self.multiplier in (1, count_in(unit)) else f"{count} {unit}"


class UnitFinder(NamedTuple):
    file: Loading
    sheet: Sheet
    dimension: Dimension
    stated: str | None
    captions: Sequence[Caption]

    def of_columns(self, figures: list[str], free: list[int]) -> tuple[list[int], dict[str, dict[Cells, str]]]:
        """Those of the `free` places that give units or multipliers, and each column's unit by a row's cells there."""
        unit_places, count_places = list[int](), list[int]()
        for place in free:
            heading = self.sheet.columns[place]
            if not (cells := {cell for cell in self.sheet.cells(place) if not is_blank(cell)}):
                continue
            units = map(self._unit_in, cells)
            if means(heading, "power heading", "factor heading") or all(means(cell, *_FACTORS) for cell in cells):
                count_places.append(place)
            elif means(heading, "unit heading"):  # which may be units of a forest service
                unit_places += [place] if len(cells) == 1 or any(units) else []
            elif all(unit and not _PLACE.match(unit) for unit in units):
                unit_places.append(place)
        said = self._of_rows(unit_places, count_places)
        found = {name: {cells: self.of_column(name, rows) for cells, rows in said.items()} for name in figures}
        with concerning(f"the unit of {self.sheet.name}"):
            for unit in (unit for each in found.values() for unit in each.values()):
                conversion(unit, self.dimension.base)
        return unit_places + count_places, found

    def of_column(self, column: str, rows: InRows) -> str:
        """Decide the unit of a column, in those of its rows that say `rows`."""
        file, name, dimension, labels = self.file, self.sheet.name, self.dimension, self.sheet.labels(column)
        heading, own = " ".join(labels), self._in_header(column)
        suffixes = (cell.suffix for cell in self.sheet.texts(column) if isinstance(cell, Suffixed))
        in_rows = list(filter(dimension.has_unit, dict.fromkeys([*rows.units, *suffixes])))
        if len(set(map(parse_unit, in_rows))) > 1:
            raise InputError(f"{name} has rows in different units: {listing(in_rows)}.", "Convert them to one unit.")
        witnesses = [Witness(Origin.PROJECT, self.stated, self.stated)] if self.stated else []
        witnesses += [Witness(Origin.METADATA, heading, text) for text in own]
        witnesses += [Witness(Origin.VALUES, text, text) for text in in_rows]
        puzzles, usual = [each.text for each in self.captions if each.is_puzzling], (dimension.base, *dimension.others)
        question = Question.of("unit", usual, f'In which unit is the column "{column}" of {name}?')
        if not (own or in_rows):
            witnesses += self._in_captions(question)
            puzzles += rows.unknown
            puzzles += (text for text in labels if means(text, "scale") or _BRACKETED.search(without_footnote(text)))
        advice = file.add(f'unit = "{dimension.base}" (or {quoted_list(dimension.others)})')
        if puzzles and not witnesses:
            cause = f"{name} does not state its unit in known words: the table says {quoted_list(puzzles)}."
            advice = f"If that is another unit or a multiplier, convert the values first. {advice}"
            raise refusal(file, cause, advice, question)
        if not witnesses and (last := self._among_words(heading)):
            witnesses.append(Witness(Origin.METADATA, heading, last))
            if not (means(last, "unit in full") or re.search(rf"(, ?|\b[ie][nm] ){re.escape(last)}$", heading)):
                doubt = 'If the header also contains a multiplier, such as thousands, add the setting "unit"'
                file.notes.append(f'read the column "{heading}" in the unit "{last}". {doubt}')
                ranked = sorted(usual, key=lambda each: parse_unit(each) != parse_unit(last))
                file.questions.append(Question.of("unit", ranked, question.text))
        scaled = [replace(each, value=each.value and rows.scaled(each.value)) for each in witnesses]
        unit = decide(file, "unit", scaled, advice, lambda one, other: parse_unit(one) == parse_unit(other), question)
        headed = filter(None, map(self.sheet.header.unit, range(len(self.sheet.columns))))
        unheard = [each for each in self.captions if all(each.text != witness.quote for witness in witnesses)]
        note_doubts(file, [unit, *own, *in_rows, *headed], unheard, puzzles)
        return unit

    def _in_header(self, column: str) -> list[str]:
        """One in brackets, or among words that are known not to scale it."""
        if unit := self.sheet.unit(column):
            return [unit]
        labels = self.sheet.labels(column)
        rest = (without(re.sub(r"\b(19|20)\d\d\b", "", spaced(label)), "plain").strip(" ,") for label in labels)
        return [text for text in rest if self.dimension.has_unit(text) and not has_english_mil(" ".join(labels))]

    def _among_words(self, heading: str) -> str | None:
        """That of "gis_acres" or "Acres Treated", but not of "cost per ha" or "over 100 acres"."""
        words = re.split(r"[ ,]+", spaced(heading))
        if means(" ".join(words), "rate") or any(re.match(r"(?i)\d|sq(uare)?$", word) for word in words):
            return None
        likely = [word for word in words[:-1] if means(word, "unit in full")] + words[-1:]
        return found[0] if len(found := list(filter(self.dimension.has_unit, likely))) == 1 else None

    def _in_captions(self, question: Question) -> list[Witness[str]]:
        """Names count if nothing else does. A note may be of some figures only, so it never decides for the others."""
        said = [(each, unit) for each in self.captions for unit in each.units]
        said = [(each, unit) for each, unit in said if not each.is_name] or said
        sure = {parse_unit(unit) for each, unit in said if each.is_of_all}
        if not self.stated and said and (len(sure) != 1 or any(parse_unit(unit) not in sure for _, unit in said)):
            texts = quoted_list({each.text: 0 for each, _ in said})
            advice = (
                'If its columns have different units, put the unit in each header, as in "2021 (km2)".'
                " If its rows have different units, convert them to one. "
            )
            advice += self.file.add(f'unit = "{said[0][1]}" (only if all its values are in that unit)')
            raise refusal(
                self.file,
                f"{self.file.path.name} gives unclear or conflicting information about its unit: {texts}.",
                advice,
                question,
            )
        return [Witness(Origin.NAME if each.is_name else Origin.METADATA, each.text, unit) for each, unit in said]

    def _of_rows(self, unit_places: list[int], count_places: list[int]) -> dict[Cells, InRows]:
        """What each set of cells in those places says. Where all rows that have a unit agree, it holds for the rest."""
        sheet, firsts = self.sheet, dict[Cells, int]()
        for index, row in enumerate(sheet.rows):
            firsts.setdefault(tuple(row[place] for place in unit_places + count_places), index)
        said = {cells: self._of_row(index, unit_places, count_places) for cells, index in firsts.items()}
        units = tuple({parse_unit(unit): unit for each in said.values() for unit in each.units}.values())
        for cells, each in said.items():
            if not each.units and (len(units) > 1 or (units and each.unknown)):
                name, known = sheet.columns[unit_places[0]], [*{str(its[0]): 0 for its in said if said[its].units}]
                fault = f'"{cells[0]}" is not a known unit of {self.dimension.name}' if cells[0] else "is empty"
                cause = f"{sheet.where(firsts[cells])}: {name} {fault}."
                choice = Choice(quoted_list(known), {"where": {name: known}})
                advice = self.file.add(choice.written, "To leave out all rows with another unit or none")
                fix = f"If that row should be counted, correct its unit. {advice}"
                raise refusal(self.file, cause, fix, Question("where", [choice], cause))
        if self.stated and len(units) > 1:
            fix = (
                "Remove that setting to read each row in its own unit,"
                ' or use the setting "where" to choose the rows with one unit.'
            )
            raise InputError(
                f"{sheet.name} has rows in several units ({listing(units)}),"
                ' but the setting "unit" gives one unit for all rows.',
                fix,
            )
        return {cells: each._replace(units=each.units or units) for cells, each in said.items()} or {(): InRows()}

    def _of_row(self, index: int, unit_places: list[int], count_places: list[int]) -> InRows:
        row = self.sheet.rows[index]
        texts = {row[place]: self._unit_in(row[place]) for place in unit_places if not is_blank(row[place])}
        units, counts = tuple(filter(None, texts.values())), set[int]()
        for name, cell in ((self.sheet.columns[at], row[at]) for at in count_places if not is_blank(row[at])):
            coded = (_POWERS if means(name, "power heading") else _FACTORS).get(re.sub(r"\.0$|,|:.*", "", cell), 0)
            counts.add(count := next((_FACTORS[each] for each in _FACTORS if means(cell, each)), coded))
            if not count or len(counts) > 1 or (count > 1 and any(count_in(unit) > 1 for unit in units)):
                fault = "is a second multiplier, besides that in the unit or another column"
                raise InputError(
                    f'{self.sheet.where(index)}: {name} "{cell}" {fault if count else "is not a known multiplier"}.',
                    "Find out from the publisher what it means, and apply the multipliers to all rows yourself. "
                    + self.file.add(f'ignore = ["{name}"]', "Then")
                    + " No multiplier in that column is then applied.",
                )
        return InRows(units, max(counts, default=1), () if units else tuple(texts))

    def _unit_in(self, cell: str) -> str | None:
        """Of "km2", of "Area burned (km2)" and of SDMX's "KM2: Square kilometres"."""
        texts = cell, *re.findall(r"[(\[](.+?)[)\]]", cell), *cell.split(": ")[1:]
        return next(filter(self.dimension.has_unit, texts), None)


def read_captions(file: Loading, sheet: Sheet, dimension: Dimension) -> list[Caption]:
    alone = (cells[0] for cells in map(own_cells, sheet.rows) if len(cells) == 1)
    is_of_others = dimension is AREA and is_about_area(" ".join([*sheet.titles, sheet.tab])) is False
    captions = []
    for text in filter(None, dict.fromkeys([*sheet.titles, *sheet.footnotes, *alone, sheet.tab])):
        is_name = text == sheet.tab and text not in sheet.titles
        units = list(_units_in((text.replace("_", " ") if is_name else text)[:500], dimension))
        rest = re.sub("|".join(map(re.escape, units)), "", text)
        is_title = text in sheet.titles and not (text[0] in "*†" or means(text, "note", "sentence"))
        is_of_all = is_title or is_name or not words_of(without(rest, "of all figures"))
        is_puzzling = means(rest, "scale")
        if dimension is MASS and _OTHER_MASS.search(text):
            units, is_puzzling = [], True
        elif is_of_others and (is_title or is_name) and is_about_area(text) is False:
            is_puzzling = not any(map(sheet.header.unit, range(len(sheet.columns))))
        captions.append(Caption(text, units, is_of_all, is_puzzling, is_name))
    if dimension is AREA:
        label = Label(Origin.NAME, file.path.name)
        units = [unit for _, unit in units_in(label, "burned_area") if AREA.has_unit(unit)]
        is_puzzling = bool(multiplier_in(label, "burned_area"))
        captions.append(Caption(label.text, [] if is_puzzling else units, True, is_puzzling, is_name=True))
    return captions


def _units_in(text: str, dimension: Dimension) -> Iterator[str]:
    """Those of "Area (km2)" and "in thousand hectares", but not that of "fires over 100 ha"."""
    starts = {0} | {each.end() for each in _BEFORE_UNIT.finditer(text) if not each[1] or means(each[1], "before unit")}
    for start in () if has_english_mil(text) else sorted(starts):
        words = _AFTER_UNIT.split(text[start:], maxsplit=1)[0].split()[:4]
        phrases = (" ".join(words[:length]) for length in range(len(words), 0, -1))
        if not _PLACE.match(" ".join(words)) and (unit := next(filter(dimension.has_unit, phrases), None)):
            yield unit


def note_doubts(file: Loading, units: list[str], captions: Sequence[Caption], puzzles: Iterable[str] = ()) -> None:
    """Warn of the captions that puzzle, or that have none of the table's `units`. The first of these was taken."""
    known = set(map(parse_unit, units))
    doubts = [each.text for each in captions if each.is_puzzling or not known.issuperset(map(parse_unit, each.units))]
    for text in (*doubts, *puzzles):
        note = f'read its values in "{units[0]}", although the table says "{text}". Check that this unit is right'
        if note not in file.notes:
            file.notes.append(note)


def per_fraction(file: Loading, sheet: Sheet, dataset: Statistics, columns: Sequence[str]) -> float:
    """Decide whether the plain numbers in the columns of fractions are percent. A cell such as 25% tells for itself."""
    pairs = (zip(sheet.texts(name), sheet.numbers(name, notation_keys=True), strict=True) for name in columns)
    if not (plain := [number for each in pairs for cell, number in each if number and not is_percentage(cell)]):
        return 1.0
    labels = (" ".join(sheet.labels(column)) for column in columns)
    in_percent = next((label for label in labels if re.search(r"(?i)%|per ?cent|\bpct\b", label)), None)
    witnesses: list[Witness[str] | None] = [
        stated_witness(dataset.fraction_unit if dataset.states("fraction_unit") else None),
        Witness(Origin.METADATA, in_percent, "%") if in_percent else None,
        Witness(Origin.VALUES, "none is above 1", "fraction") if max(plain) <= 1 else None,
        Witness(Origin.DEFAULT, "fraction", "fraction"),
    ]
    advice = file.add('fraction_unit = "%" if 0.5 means 0.5 %, or "fraction" if it means 50 %,')
    return 0.01 if decide(file, "unit of fractions", witnesses, advice) == "%" else 1.0
