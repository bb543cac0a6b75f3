"""Where a table of burned area states its unit."""

import pytest

from fireledger.core.errors import InputError


def test_the_key_unit_holds_against_a_header_with_a_warning(read):
    table = read("zone,2019 (ha),2020 (km2)\nWest,1,2\n")
    assert table.by("year") == {2019: 1, 2020: 2}
    assert table.notes.startswith(
        'took its unit from the project file: "ha", which overrides its metadata: "2020 (km2)".'
    )


@pytest.mark.parametrize(
    ("text", "hectares"),
    [
        ("Burned area (km2)\nzone,2021\nWest,2\n", 200),
        ("Burned area, 2021\n(thousand hectares)\nzone,2021\nWest,2\n", 2000),
        ("Fires over 100 ha, in sq km by province\nzone,2021\nWest,2\n", 200),
        ("Unit:,km²\n\nzone,2021\nWest,2\n", 200),
        ("zone,2021\nWest,2\nNote: all figures are in km2.\n", 200),
        ("zone,2021\nWest,2\nIn km2\n", 200),
    ],
)
def test_a_title_or_a_note_gives_the_unit(read, text, hectares):
    assert read(text, unit=None).by("year") == {2021: hectares}
    assert 'took its unit from the project file: "ha", which overrides' in read(text).notes


@pytest.mark.parametrize("title", ["", "Burned area (ha)\n"])
def test_a_note_on_some_figures_does_not_decide_the_others(read, title):
    text = title + "zone,2020,2021\nWest,1,2\nNote: 2021 figures are in km2\n"
    assert "2021 figures are in km2" in read(text).notes
    assert "2021 figures are in km2" in read(text.replace("2020,2021", "2020 (ha),2021 (ha)")).notes
    with pytest.raises(InputError, match=r'conflicting information.*2021 figures.*\n.*"2021 \(km2\)"'):
        read(text, unit=None)
    followed = read(text.replace("2020,2021", "2020 (ha),2021 (km2)"), unit=None)
    assert (followed.by("year"), followed.notes) == ({2020: 1, 2021: 200}, "")


@pytest.mark.parametrize("title", ["Fires in Acre", "Burned area in Ha Giang", "Fires of more than 100 acres"])
def test_a_title_that_only_seems_to_give_a_unit(read, title):
    with pytest.raises(InputError, match="does not state its unit"):
        read(f"{title}\nzone,2021\nWest,2\n", unit=None)
