"""Expected values are worked out by hand from the tables of Australia's National Inventory Report 2013."""

import numpy as np
import pytest
from pytest import approx

from fireledger.compute.method import FireKind
from fireledger.core.errors import InputError
from tests.methods.helpers import Trial

OPEN_FOREST = 5
FUEL = "vegetation,fuel,rainfall_zone,residue_years,input_t_ha_yr,decay_per_yr,grass_correction\n"
BURNING = "rainfall_zone,season,fuel,patchiness,completeness\n"
FACTORS = "vegetation,fuel,species,factor_g_kg\n"
ZAMBIAN = {
    "fuel": FUEL + "Miombo,fine,plateau,0,2,0.5,1\nMiombo,logs,plateau,10,1,0.1,1\ndambo,fine,plateau,0,4,1,1\n",
    "burning": BURNING
    + "plateau,early,fine,0.5,0.6\nplateau,late,fine,1,0.9\nplateau,early,logs,0.5,0\nplateau,late,logs,1,0.1\n",
    "emission_factors": FACTORS
    + "".join(f"{each},CH4,2\n{each},N2O,0.1\n" for each in ("miombo,fine", "miombo,logs", "dambo,fine")),
}


def accumulation(parameters=None, **given):
    return Trial("accumulation", parameters, **{"vegetation": OPEN_FOREST, "years_since_fire": 2} | given)


@pytest.fixture
def tables(tmp_path):
    def write(**texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return {name: tmp_path / f"{name}.csv" for name in texts}

    return write


def test_open_forest_after_two_years():
    trial = accumulation(month=[6, 9])
    assert trial.classes == ["open forest mixed"] * 2
    assert [fuel.load_t_ha[0] for fuel in trial.burn.fuels] == approx([5.6849, 1.3878], abs=5e-5)
    assert trial.dry_matter_t * 1000 == approx([3144.42, 4788.91], abs=0.005)
    assert trial.tonnes("CH4") * 1000 == approx([5.9786, 9.1053], abs=5e-5)


def test_fuel_levels_off_at_input_over_decay():
    fuels = accumulation(years_since_fire=500).burn.fuels
    assert [fuel.load_t_ha[0] for fuel in fuels] == approx([4.25842 / 0.8 * 1.25, 0.21756 / 0.072])


def test_low_rainfall_has_its_own_patchiness_and_each_fuel_its_factors():
    trial = accumulation(vegetation=9, years_since_fire=500, month=6)
    fine_t, coarse_t = 0.79 * 0.7992 * 2.61767 / 0.8, 0.79 * 0.109 * 0.12056 / 0.072
    assert trial.tonnes("N2O") * 1000 == approx([fine_t * 0.08118 + coarse_t * 0.035357])


@pytest.mark.parametrize(("parameters", "oldest"), [({}, 6), ({"oldest_years": 3}, 3)])
def test_years_are_at_least_one_and_the_oldest_where_unknown(parameters, oldest):
    unknown, same, none, one = accumulation(parameters, years_since_fire=[np.nan, oldest, 0, 1]).dry_matter_t
    assert unknown == same > none == one


def test_yearly_burned_area_needs_a_stated_season():
    trial = accumulation(month=[0, 9])
    yearly, monthly = (trial.burn.classes[index] for index in trial.burn.class_index)
    assert "yearly_season" in yearly.not_estimated and monthly.not_estimated is None
    for season, expected in (("early", 3.14442), ("late", 4.78891)):
        stated = accumulation({"yearly_season": season}, month=[0, 9])
        assert stated.dry_matter_t == approx([expected, 4.78891], abs=1e-5)
        assert not any(stated.burn.classes[index].not_estimated for index in stated.burn.class_index)


def test_only_vegetation_is_named_as_lacking():
    burn = accumulation(vegetation=0, years_since_fire=np.nan, month=[0, 9]).burn
    assert {burn.classes[index].not_estimated for index in burn.class_index} == {"no value for vegetation"}


def test_another_country_has_only_its_own_classes(tables):
    trial = accumulation(vegetation=[1, 2], month=9, tables=tables(**ZAMBIAN))
    method = trial.method
    assert method.inputs_for(method.parameters, method.tables)[0].classes == ("Miombo", "dambo")
    by_hand = [4 * (1 - np.exp(-1)) * 0.9 + 10 * 0.1, 4 * (1 - np.exp(-2)) * 0.9]
    assert trial.dry_matter_t == approx(by_hand)
    assert trial.tonnes("CH4") == approx(np.multiply(by_hand, 0.002))
    assert method.caveats() == [] == trial.unreached()
    assert method.fuel_origin(FireKind("dambo", "dambo, fine")) == "national"


def test_one_changed_row_leaves_the_other_classes(tables):
    trial = accumulation(vegetation=[5, 1], tables=tables(fuel=FUEL + "Open forest mixed,fine,high,1,1,1,1\n"))
    assert trial.classes == ["open forest mixed", "shrubland hummock"]
    assert trial.burn.fuels[0].load_t_ha[0] == approx(1)
    assert "cannot be used for carbon credits" in trial.method.caveats()[0]


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        (
            "burning",
            "plateau,late,logs,1,0.1\n",
            "",
            'line 3: .* "logs" burns in the rainfall zone "plateau" in the late season',
        ),
        (
            "burning",
            "plateau,late,logs",
            "plateau,lates,logs",
            '"plateau, lates, logs" is not used',
        ),
        ("emission_factors", "dambo,fine,N2O,0.1\n", "", '"dambo, fine" has no factor for N2O'),
        ("emission_factors", "dambo,fine,N2O", "dambos,fine,N2O", '"dambos, fine, N2O" is not used'),
    ],
)
def test_tables_that_do_not_fit_together_are_refused(tables, table, old, new, message):
    with pytest.raises(InputError, match=message):
        accumulation(
            vegetation=1, tables=tables(**ZAMBIAN | {table: ZAMBIAN[table].replace(old, new)})
        ).method.factors()
