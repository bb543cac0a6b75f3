import subprocess
import sys
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fireledger.core.errors import InputError
from fireledger.core.units import USUAL_UNITS, Unit, conversion, is_unit, measure, parse_amount, parse_unit


@pytest.mark.parametrize(
    ("given", "wanted", "factor"),
    [
        ("g/m2", "t/ha", 0.01),
        ("kg m-2", "t/ha", 10),
        ("g m⁻²", "kg/m2", 0.001),
        ("Mg ha-1", "t/ha", 1),
        ("tonnes per hectare", "t DM/ha", 1),
        ("kg C/m2", "t/ha", 10 / 0.45),
        ("gC/m^2", "t C/ha", 0.01),
        ("t/ha", "Mg C/ha", 0.45),
        ("km²", "ha", 100),
        ("acres", "ha", 0.40468564224),
        ("%", "fraction", 0.01),
        ("m", "mm", 1000),
        ("in", "mm", 25.4),
        ("mm/yr", "mm", 1),
        ("g cm-2", "t/ha", 100),
        ("g C m-2", "t C/ha", 0.01),
        ("gCm-2", "t C/ha", 0.01),
        ("kgm-2", "t/ha", 10),
        ("t d.m./ha", "t/ha", 1),
        ("Mg.ha-1", "t/ha", 1),
        ("tonnes of carbon per hectare", "t C/ha", 1),
        ("lb/acre", "kg/ha", 1.12085116),
        ("GG", "t", 1000),
        ("Gg/yr", "t", 1000),
        ("KM2", "ha", 100),
        ("sq. km", "ha", 100),
        ("square miles", "acres", 640),
        ("1000 ha", "ha", 1000),
        ("million hectares", "km2", 10_000),
        ("g/kg DM", "kg/t", 1),
        ("gkg-1", "t/t", 0.001),
        ("m^2/m^2", "index", 1),
        ("1", "%", 100),
        ("people/ha", "people/km2", 100),
    ],
)
def test_conversions(given, wanted, factor):
    assert conversion(given, wanted) == approx(factor)


@pytest.mark.parametrize(
    ("given", "message"),
    [("bushels", "not known"), ("mm", "is a unit of depth"), ("t", "is a unit of mass,"), ("t/ha/yr", "area per year")],
)
def test_what_does_not_convert(given, message):
    with pytest.raises(InputError, match=message):
        conversion(given, "t/ha")


@pytest.mark.parametrize(
    ("text", "parsed"), [("210 g/m2", (210, "g/m2")), ("5%", (5, "%")), ("1e2 t/ha", (100, "t/ha")), ("1,5 t/ha", None)]
)
def test_constants(text, parsed):
    assert parse_amount(text) == parsed


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("% month-1", Unit("ratio", 0.01, per="month")),
        ("s-1", Unit("ratio", 1, per="second")),
        ("m2/day", Unit("area", 1, per="day")),
        ("g C per m2 per year", Unit("mass per area", 0.001, carbon=True, per="year")),
        ("km2 per grid cell", Unit("area", 1e6)),
    ],
)
def test_rates_keep_their_time(text, unit):
    assert parse_unit(text) == unit


@pytest.mark.parametrize("text", ["mg/ha", "MT", "tons", "gcm-2", "ha C", "m3", "month", "2020", "million", "t/", ""])
def test_what_has_two_meanings_or_none_is_no_unit(text):
    assert not is_unit(text)


def test_the_usual_units_are_what_pint_makes_of_them():
    for factors, unit in USUAL_UNITS.items():
        assert (measure(factors).dimension, measure(factors).size) == (unit.dimension, approx(unit.size, rel=1e-12))


def test_the_usual_units_and_plain_words_need_no_pint():
    code = "from fireledger.core.units import *; import sys; [*map(is_unit, sys.argv)]; sys.exit('pint' in sys.modules)"
    assert not subprocess.call([sys.executable, "-c", code, "Mg C ha-1", "% month-1", "hectares", "Province"])


WORDS = ["g", "Mg", "C", "cm", "m", "ha", "%", "per", "/", "^", "-1", "2", "²", " ", ".", "yr", "1", "sq", "DM", "("]


@settings(max_examples=300)
@given(st.text() | st.lists(st.sampled_from(WORDS), max_size=8).map("".join))
def test_any_text_is_a_unit_or_is_refused(text):
    parse_amount(text)
    with suppress(InputError):
        assert parse_unit(text).size > 0
        assert conversion(text, text) == 1
