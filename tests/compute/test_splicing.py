"""The techniques of IPCC 2006, Vol. 1, section 5.3.3, by hand on synthetic years."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fireledger.compute.series.filling import by_mean, by_surrogate, interpolated
from fireledger.compute.series.shares import AREA, DRY_MATTER, Kind, Share, Term, total_of
from fireledger.compute.series.splicing import join_parts
from fireledger.compute.settings.inventories import SeriesPart
from fireledger.core.errors import InputError

YEARS = range(1990, 2010)


def part(areas_ha, t_ha=2.0, **keys):
    run, kind = f"run of {t_ha}", Kind(("4(IV).A.1.b", ""), "4(IV).A.1.b")
    terms = {year: Term(run, year, kind, {AREA: ha, DRY_MATTER: ha * t_ha}) for year, ha in areas_ha.items()}
    return SeriesPart(run=run, **keys), {
        year: [Share(frozenset([kind.slot]), (term,), run)] for year, term in terms.items()
    }


def joined(parts):
    return {year: share for year, (share,) in join_parts(parts, YEARS).items()}


def totals(series, quantity=AREA):
    return {year: approx(total_of(each.terms, quantity)) for year, each in series.items()}


def test_overlap_takes_the_mean_of_the_ratios_and_not_the_ratio_of_the_means():
    series = joined([part({2001: 30, 2002: 100}), part({1990: 7, 2001: 10, 2002: 100}, 4, splice="overlap")])
    assert totals(series) == {1990: 14, 2001: 30, 2002: 100}
    assert total_of(series[1990].terms, DRY_MATTER) == approx(28)
    assert (series[1990].ratio, series[1990].relative_sd) == approx((2, 2**0.5 / 2))


def test_a_surrogate_scales_the_nearest_year():
    series = joined([part({2000: 10, 2005: 100})])
    made = by_surrogate(series, {1999: 3, 2000: 2, 2004: 1, 2005: 4}, [1998, 1999, 2004])
    assert totals(made) == {1999: 15, 2004: 25}
    series = joined([part({2000: 10}), part({1999: 3, 2000: 2}, 9, splice="surrogate")])
    assert totals(series, DRY_MATTER) == {1999: 30, 2000: 20}


def test_gaps_are_not_extrapolated_but_a_mean_fills_all():
    series = joined([part({2000: 10, 2003: 40, 2004: 10})])
    assert totals(interpolated(series, [1999, 2001, 2002, 2005])) == {2001: 20, 2002: 30}
    assert totals(by_mean(series, [1999])) == {1999: 20}


def test_what_cannot_be_scaled_is_refused_or_taken_as_it_is():
    with pytest.raises(InputError, match="has no year in common"):
        joined([part({2001: 1}), part({1990: 1}, 3, splice="overlap")])
    for first, second in ((5, 0), (0, 5)):
        series = joined([part({2001: first}), part({1990: 7, 2001: second}, 3, splice="overlap")])
        assert (totals(series), series[1990].technique) == ({1990: 7, 2001: first}, "calculated")


some_years = st.dictionaries(st.sampled_from(YEARS), st.floats(1, 1e6), min_size=1)


@given(some_years, some_years, st.floats(0.01, 100))
def test_the_first_part_holds_and_the_unit_of_a_spliced_part_does_not_matter(first, second, scale):
    second |= {min(first): 1.0}
    a, b = (
        joined([part(first), part({year: each * times for year, each in second.items()}, 3, splice="overlap")])
        for times in (1, scale)
    )
    assert {year: total_of(each.terms, AREA) for year, each in a.items()} == totals(b)
    assert {year: total_of(a[year].terms, AREA) for year in first} == first
    assert all((each.relative_sd > 0) == (year not in first) for year, each in a.items())
