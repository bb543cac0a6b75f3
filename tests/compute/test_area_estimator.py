"""The estimator of area, against its papers' examples and by simulation.

The examples are those of Olofsson et al. 2014 and Stehman 2014, with the counts and results that the R package
mapaccuracy 0.1.2 gives for them. One class stands for burned land. Run as a script, this prints the table of
docs/validation.md.
"""

import numpy as np
import pytest

from fireledger.compute.reference.drawing import allocate
from fireledger.compute.reference.estimator import Tally, burned_ha, cautious_se_ha, commission, omission
from fireledger.compute.reference.land import Mapped, MapStratum
from fireledger.core.errors import InputError

DEFORESTATION = [
    Tally(18_000, 75, 66, 9, 0),
    Tally(13_500, 75, 0, 0, 0),
    Tally(288_000, 165, 0, 0, 1),
    Tally(580_500, 325, 0, 0, 2),
]


def stehman(*counts):
    """Strata that are not the map's classes, with ten points each."""
    sizes = (40_000, 30_000, 20_000, 10_000)
    return [Tally(size, 10, *each, pixels=size) for size, each in zip(sizes, counts, strict=True)]


@pytest.mark.parametrize(
    ("strata", "area", "users", "producers"),
    [
        (DEFORESTATION, (21157.7622, 3141.65020), (0.88, 0.0377760113), (0.748661405, 0.108831558)),
        (
            stehman((5, 2, 1), (1, 0, 2), (0, 0, 1), (0, 0, 0)),
            (35_000, 8224.77963),
            (0.741935484, 0.164542018),
            (0.657142857, 0.147710095),
        ),
        (
            stehman((1, 2, 1), (7, 2, 0), (1, 3, 1), (0, 0, 1)),
            (34_000, 7585.30744),
            (0.574468085, 0.124782247),
            (0.794117647, 0.116547914),
        ),
    ],
    ids=["Olofsson, deforestation", "Stehman, class A", "Stehman, class B"],
)
def test_the_papers_examples(strata, area, users, producers):
    assert burned_ha(strata) == pytest.approx(area, rel=1e-8)
    assert commission(strata) == pytest.approx((1 - users[0], users[1]), rel=1e-7)
    assert omission(strata) == pytest.approx((1 - producers[0], producers[1]), rel=1e-7)


def test_labels_that_all_agree_do_not_vouch_for_the_map():
    """With one label of n different, a stratum's standard error is its area over n."""
    strata = [Tally(3000, 50, 50, 0, 0), Tally(8000, 100, 0, 0, 0)]
    assert burned_ha(strata) == (3000, 0)
    assert cautious_se_ha(strata) == pytest.approx(100)  # 60 and 80
    assert omission([Tally(8000, 100, 0, 0, 0)]) is None


def coverage(missed, points, trials=2000):
    """How often 95 % intervals hold the truth: of area, of area with the cautious error, of commission and of omission.

    A twentieth of the land is mapped as burned, 80 % of it rightly, and has a quarter of the points. The share `missed`
    of the rest burned too.
    """
    random, sizes = np.random.default_rng(0), (points // 4, points - points // 4)
    true_ha, held = 5 * 0.8 + 95 * missed, []
    for right, found in random.binomial(sizes, (0.8, missed), (trials, 2)).tolist():
        strata = [Tally(5, sizes[0], right, sizes[0] - right, 0), Tally(95, sizes[1], 0, 0, found)]
        area = burned_ha(strata)
        estimates = area, (area.value, cautious_se_ha(strata)), commission(strata), omission(strata)
        truths = true_ha, true_ha, 0.2, 95 * missed / true_ha
        held.append([abs(value - truth) <= 1.96 * se for (value, se), truth in zip(estimates, truths, strict=True)])
    return np.mean(held, axis=0)


def test_intervals_cover_about_95_percent():
    assert coverage(0.04, 1000) == pytest.approx(0.95, abs=0.02)


def test_intervals_fall_short_where_missed_fires_are_rare():
    """The sample finds none in 0.995 ** 300 = 22 % of trials, and its interval then seldom reaches the truth."""
    area, cautious, _, of_omission = coverage(0.005, 400)
    assert area < 0.9
    assert of_omission < 0.8
    assert cautious > 0.95


def test_allocation():
    def strata(**areas_ha):
        pairs = ((country, zip(Mapped, areas, strict=False)) for country, areas in areas_ha.items())
        return {MapStratum(country, mapped): area for country, each in pairs for mapped, area in each if area}

    assert list(allocate(strata(ZMB=(5, 95)), 100, None).values()) == [25, 75]
    assert list(allocate(strata(ZMB=(40, 60)), 100, None).values()) == [40, 60]
    assert list(allocate(strata(ZMB=(5, 95)), 100, 1).values()) == [98, 2]
    assert list(allocate(strata(AGO=(0, 20), ZMB=(5, 75)), 100, 0.5).values()) == [20, 40, 40]
    with pytest.raises(InputError, match="need at least 4 points"):
        allocate(strata(ZMB=(5, 95)), 3, None)


if __name__ == "__main__":
    for missed, points in ((0.04, 2000), (0.04, 1000), (0.04, 400), (0.02, 400), (0.01, 400), (0.005, 400)):
        shares = (f"{100 * share:.1f}" for share in coverage(missed, points, 20_000))
        print(f"{100 * missed:g} %", points, f"{0.75 * points * missed:g}", *shares, sep=" | ")
