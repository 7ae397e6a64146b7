from decimal import Decimal
from itertools import combinations

import pytest
from django.core.exceptions import ValidationError

from lims.core.text import InputError
from lims.standards.pieces import NoLoad, load_for, load_named, loads_named, read_pieces
from tests.support.documents.added_kinds import PIECES, piece


def of_sizes(sizes):
    return [piece(str(size), "0", "0.001", str(n)) for n, size in enumerate(sizes)]


def test_corrections_and_uncertainties_add_up_linearly():
    load = load_for(PIECES, "g", Decimal("190.0"))
    assert load.correction == Decimal("-0.00004")
    name = "100 g + 50 g + 20 g + 20 g (*)"
    assert load.term == {"name": name, "form": "expanded", "value": "0.000130", "k": "2"}


def test_uncertainties_in_different_forms_add_up_as_standard_ones():
    by_class = {"nominal": "5", "correction": "0", "form": "rectangular", "value": "0.00003"}
    term = load_for([*PIECES, by_class], "g", Decimal(15)).term
    # 0.00002 / 2 + 0.00003 / √3, rounded up.
    assert (term["form"], term["value"]) == ("standard", "0.0000273206")


def test_the_fewest_pieces_are_found_where_the_largest_first_would_miss_them():
    sizes = [25, 20, 20, 11, 7, 7, 4, 1]
    for value in range(-1, 98):
        ways = [way for n in range(9) for way in combinations(sizes, n) if sum(way) == value]
        try:
            found = [int(each["nominal"]) for each in load_for(of_sizes(sizes), "g", Decimal(value)).pieces]
        except NoLoad:
            found = None
        assert found == (list(ways[0]) if ways else None)


def test_a_box_of_83_gauge_blocks():
    sizes = ["0.5", "1", "1.005", *(Decimal(n) / 100 for n in range(101, 150))]
    sizes += [*(Decimal(n) / 10 for n in (*range(15, 20), *range(20, 100, 5))), *range(10, 101, 10)]
    load = load_for(of_sizes(sizes), "mm", Decimal("36.745"))
    assert (len(load.pieces), load.nominal) == (4, Decimal("36.745"))
    with pytest.raises(NoLoad):
        load_for(of_sizes(sizes), "mm", Decimal("36.7451"))


@pytest.mark.parametrize("typed", ["50+20(*)", "５０ g ＋ 20 g（*）", "20* + 0.05 kg"])
def test_pieces_are_named_as_people_type_them(typed):
    assert load_named(PIECES, "g", typed).name == "50 g + 20 g (*)"


@pytest.mark.parametrize("typed", ["20 + 20", "30", "50 +", "20(b)", "50; 20 + 20* + 10", "(("])
def test_pieces_that_the_set_lacks_or_two_loads_of_one_value_are_refused(typed):
    with pytest.raises(InputError):
        loads_named(PIECES, "g", typed)


def test_the_name_of_a_load_of_fifty_pieces_still_tells_each():
    pieces = of_sizes([20] * 60)
    load = load_for(pieces, "kg", Decimal(1000))
    assert load_named(pieces, "kg", load.term["name"]) == load


def test_two_pieces_of_one_value_need_a_mark(english):
    with pytest.raises(ValidationError, match="Row 2, Mark: An earlier piece"):
        read_pieces([piece("20", "0", "1"), piece("20.0", "0", "1")], "g")
