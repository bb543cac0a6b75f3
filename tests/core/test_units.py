import subprocess
import sys
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fireledger.core.errors import InputError
from fireledger.core.units import Unit, check_unit, conversion, count_in, is_unit, parse_amount, parse_unit
from fireledger.ingest.settings.presets import products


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
    with pytest.raises(InputError, match="not known"):
        check_unit(text)


@pytest.mark.parametrize(
    ("text", "count"), [("kha", 1000), ("Gg", 1000), ("thousand acres", 1000), ("Mha", 10**6), ("km2", 1), ("t", 1)]
)
def test_the_multiplier_in_a_unit(text, count):
    assert count_in(text) == count


def test_the_units_of_the_presets_are_known():
    assert all(is_unit(preset["unit"]) for preset in products().values() if "unit" in preset)


def test_what_the_spelling_answers_needs_no_pint():
    code = """
import sys
from fireledger.core.units import *
assert not is_unit("Province") and is_carbon("t C/ha") and count_in("ha") == 1
assert conversion("Mg ha-1", "t/ha") == 1
check_unit("%")
assert "pint" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)


WORDS = ["g", "Mg", "C", "cm", "m", "ha", "%", "per", "/", "^", "-1", "2", "²", " ", ".", "yr", "1", "sq", "DM", "("]


@settings(max_examples=300)
@given(st.text() | st.lists(st.sampled_from(WORDS), max_size=8).map("".join))
def test_any_text_is_a_unit_or_is_refused(text):
    parse_amount(text)
    with suppress(InputError):
        assert parse_unit(text).size > 0
        assert conversion(text, text) == 1
