"""Numbers and dates as people spell them. What could be read in two ways is refused, never guessed."""

import calendar
import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import Literal, TypeVar

from fireledger.core.periods import ANY, Period
from fireledger.core.table.cells import Merged, Typed
from fireledger.core.text import fold

T = TypeVar("T")
DecimalMark = Literal[".", ","]
DateOrder = Literal["day first", "month first"]

ASK_DATE_ORDER = 'Add date_order = "day first" or "month first" to the dataset.'
ASK_DECIMAL = 'add decimal = "," or decimal = "." to say which is the decimal separator'
MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januar februar marz april mai juni juli august september oktober november dezember",
)
_NUMBER = re.compile(r"[-+]?(?:(?:[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}|\d+)(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?")
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d*)?")
_OTHER_MARKS = str.maketrans(".,", ",.")
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d{4}|\d\d)(?![\d:])")
_FOOTNOTE = re.compile(
    r"""(?: [*†‡§]+
          | (?<![mM])[⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉᵖʳ⁽⁾]+ | (?<=[a-zA-Z]{2}[mM])[⁰¹²³⁴-⁹]+  # but not the 2 of km²
          | [(\[\uff08] (?: [a-jp-r1-9] | (?:rev|prov|prel|est)[^\W\d]*\.? ) [)\]\uff09]
          | (?<=\ ) [a-j1-9][)/] | (?<=\d)\ ?[epr]
        )$""",
    re.X | re.I,
)
_SIGNS = str.maketrans("\N{MINUS SIGN}\N{ARABIC DECIMAL SEPARATOR}\N{ARABIC THOUSANDS SEPARATOR}", "-. ")
_SPREADSHEET_DAY_ZERO = date(1899, 12, 30)


class Ambiguous(ValueError):
    """A text has two readings. The message says how to settle them."""


def attempt(parse: Callable[[str], T], text: str) -> T | None:
    """What `parse` makes of a text, or None if it refuses it."""
    with suppress(ValueError, OverflowError):
        return parse(text)
    return None


def without_footnote(text: str) -> str:
    """A cell without the marks that refer to notes, as in "2023*", "2022 (rev.)" and "North¹"."""
    for _ in range(3):
        if not (mark := _FOOTNOTE.search(text, max(1, len(text) - 20))):
            break
        text = text[: mark.start()].rstrip()
    return text


def _plain(text: str) -> str:
    """Text without footnotes, and with the digits and signs of any script as those of ASCII."""
    if not text.isascii() and re.search(r"(?<![\d.,])10[²³⁶]$", text):
        raise ValueError(text)  # a power, or a footnote
    text = without_footnote(text).lstrip("*†‡§ ")
    if text.isascii():
        return text
    if re.search(r"\d[⁰¹²³⁴-⁹₀-₉¼-¾①-⑳]", text):
        raise ValueError(text)  # they would be taken for further digits
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def _readings(text: str) -> dict[str, float]:
    """The number that a text spells under each decimal mark that fits it."""
    plain = re.sub(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))", "", attempt(_plain, text) or "")
    plain = re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", plain)
    with_point = {".": plain, ",": plain.translate(_OTHER_MARKS)}
    return {mark: float(each.replace(",", "")) for mark, each in with_point.items() if _NUMBER.fullmatch(each)}


def is_number(text: str) -> bool:
    return bool(_readings(text))


def is_ambiguous(text: str) -> bool:
    """Whether the number depends on the decimal mark, as 1.200 does."""
    return len(set(_readings(text.removesuffix("%").rstrip()).values())) > 1


def decimal_marks(texts: Iterable[str]) -> dict[str, str]:
    """The decimal marks that `texts` prove, each with the first that does."""
    marks: dict[str, str] = {}
    for text in texts:
        if ("," in text or "." not in marks) and len(found := _readings(text.removesuffix("%").rstrip())) == 1:
            marks.setdefault(min(found), text)
    return marks


def read_number(cell: str, mark: str | None) -> float:
    """The finite number in a cell, whose decimal mark is `mark` if that is known. A percentage gives a fraction."""
    cell = cell.first if isinstance(cell, Merged) else cell
    if isinstance(cell, Typed) or (mark == "." and _PLAIN_NUMBER.fullmatch(cell)):
        numbers = {float(cell)}
    else:
        readings = _readings(cell.removesuffix("%").rstrip())
        numbers = {readings[mark]} if mark in readings else set(readings.values())
    if len(numbers) > 1:
        raise Ambiguous(f"Save it without thousands separators, or in the dataset's settings {ASK_DECIMAL}.")
    if not any(map(math.isfinite, numbers)):
        raise ValueError(cell)
    return numbers.pop() / (100 if cell.endswith("%") else 1)


def parse_month(text: str) -> int:
    """A month from its number, or from its name or the start of it, in English or one of four more languages."""
    if match := re.fullmatch(r"(0?[1-9]|1[0-2])([.,]0*|月|월)?", _plain(text)):
        return int(match[1])
    word = fold(_plain(text))
    found = {n for names in MONTH_NAMES for n, name in enumerate(names.split(), 1) if name.startswith(word)}
    if len(word) < 3 or len(found) != 1:
        raise ValueError(text)
    return found.pop()


def parse_year(text: str) -> int:
    """A year such as "2021", "2021*" or "Y2021". A spreadsheet may have given it a separator or a decimal."""
    if not (match := re.fullmatch(r"(?:F?Y|X)? ?([12])[., ']?(\d{3})(?:[.,]0+| ?年|년)?", _plain(text), re.I)):
        raise ValueError(text)
    return int(match[1] + match[2])


def season_start(text: str) -> int | None:
    """The first year of a fire season, which runs into the next: "2016-17", "2016/2017"."""
    match = re.fullmatch(r"(?:FY ?)?([12]\d{3}) ?[-/_\u2013\u2014] ?(\d{4}|\d\d)", without_footnote(text), re.A)
    return int(match[1]) if match and str(int(match[1]) + 1).endswith(match[2]) else None


def parse_period(text: str) -> Period:
    """A year, a month of a year, or a month's name, if that is the whole text. Zero stands for an unknown part."""
    text = _plain(text)
    if match := re.fullmatch(r"[YX]?([12]\d{3})(?:[-_/ .]M?|M|年)?(\d\d|(?<!\d)\d)(?:月|[-/.]?00|-\d\d)?", text, re.I):
        return Period(int(match[1]), int(match[2]) and parse_month(match[2]))
    if match := re.fullmatch(r"(\d\d?[-/.]|[^\W\d_]{3,10}[-_/ .]*)([12]\d{3})", text):
        return Period(int(match[2]), parse_month(match[1].rstrip("-_/ .")))
    if match := re.fullmatch(r"([^\W\d_]{3,10})\.?(?:[-_/]| ?['\u2019])(\d\d)", text):
        return Period(full_year(match[2]), parse_month(match[1]))
    if match := re.fullmatch(r"([12]\d{3})[-_/ .]*([^\W\d_]{3,10})", text):
        return Period(int(match[1]), parse_month(match[2]))
    return Period(year) if (year := attempt(parse_year, text)) else Period(ANY, parse_month(text))


def lost_zeros(texts: Collection[str], order: DateOrder | None = None) -> dict[str, str]:
    """The dates among `texts` that lost a zero by being stored as numbers, each as it was written.

    2020.1 is October beside 2020.09. 2012017 is 02012017 beside others that end in a year, or if `order` is stated.
    Where nothing settles it, the text stands for itself, since 2012017 is also day 17 of 2012.
    """
    months = {text: text[5:] for text in texts if re.fullmatch(r"\d{4}\.(0[1-9]|10?)", text)}
    is_padded, has_october = any(each[0] == "0" for each in months.values()), "10" in months.values()
    found = {text: text + "0" * is_padded for text in months if months[text] == "1" and not has_october}
    digits = {text for text in texts if re.fullmatch(r"\d{7,8}", text)}
    if all(re.fullmatch(r"[0-3]?\d[0-3]\d(19|20)\d\d", text) for text in digits):
        is_sure = order or not all(re.fullmatch(r"(19|20)\d\d[0-3]\d\d", text) for text in digits)
        found |= {text: f"{text[:-6]}/{text[-6:-4]}/{text[-4:]}" if is_sure else text for text in digits}
    return found


def date_order(texts: Iterable[str]) -> DateOrder | None:
    """The order of day and month that `texts` prove, if they prove one alone. Dates with dots put the day first."""
    matches = [match for text in texts if (match := _YEAR_LAST.match(text))]
    day_first = any(int(match[1]) > 12 for match in matches)
    month_first = any(int(match[2]) > 12 for match in matches)
    if not month_first and (day_first or (matches and all("." in match[0] for match in matches))):
        return "day first"
    return "month first" if month_first and not day_first else None


def has_two_orders(text: str) -> bool:
    """Whether a date depends on the order of day and month."""
    match = _YEAR_LAST.match(text)
    return bool(match and int(match[1]) != int(match[2]) and all(1 <= int(part) <= 12 for part in match.group(1, 2)))


def parse_date(text: str, order: DateOrder | None) -> date:
    """The day that `text` names, as it is written: a time and a zone after it change nothing."""
    text = _plain(text)
    if match := re.fullmatch(r"((?:19|20)\d\d)-?(\d{3})", text):
        day = date(int(match[1]), 1, 1) + timedelta(days=int(match[2]) - 1)
        if day.year != int(match[1]):
            raise ValueError(text)
        return day
    if match := re.match(r"([12]\d{3})(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)(?!\d)|(\d\d)(\d\d)(?:$|[T .]))", text):
        return date(*(int(part) for part in match.groups() if part))
    if match := _YEAR_LAST.match(text):
        first, second = int(match[1]), int(match[2])
        if order is None and first != second and max(first, second) <= 12:
            raise Ambiguous(ASK_DATE_ORDER)
        day_first = first > 12 if order is None else order == "day first"
        return date(full_year(match[3]), *((second, first) if day_first else (first, second)))
    if re.fullmatch(r"[1-6]\d{4}([.,]\d+)?", text):
        return _SPREADSHEET_DAY_ZERO + timedelta(days=int(text[:5]))
    if re.fullmatch(r"\d{9,10}|\d{12,13}", text):
        return datetime.fromtimestamp(int(text) / (1000 if len(text) > 10 else 1), UTC).date()
    words, numbers = re.findall(r"[^\W\d]{3,}", text), re.findall(r"\d+", text)[:2]
    if len(words) > 1 and any(name.lower().startswith(words[0].lower()) for name in calendar.day_name):
        words.pop(0)
    if not words or len(numbers) < 2:
        raise ValueError(text)
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return date(full_year(year), parse_month(words[0]), int(day))


def full_year(digits: str) -> int:
    """Two digits name the latest such year that has begun."""
    this_year = date.today().year
    return int(digits) if len(digits) == 4 else this_year - (this_year - int(digits)) % 100
