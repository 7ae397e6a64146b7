from datetime import date
from decimal import Decimal

from lims.core.charts import SMALL, Series, chart, columns

DAY = date(2026, 3, 5)


def test_a_bar_sets_the_scale_and_a_limit_of_one_day_spans_the_frame():
    error = Series("", [(DAY, Decimal("0.3"))], bars=[Decimal("0.1")])
    drawn = chart("", [error, Series("", [(DAY, Decimal("0.2"))], is_limit=True)], SMALL)
    # Zero is at 92, and 0.4 is 78 above it.
    (point,) = drawn["series"][0]["points"]
    assert (point["bar"]["top"], point["y"], point["bar"]["end"]) == ("14.0", "33.5", "53.0")
    assert drawn["series"][1]["line"] == "70,53.0 211.0,53.0 352,53.0"
    assert [level["value"] for level in drawn["levels"]] == ["0", "0.2", "0.4", "-0.4"]


def test_labels_do_not_run_into_each_other():
    points = [(day, Decimal(0)) for day in (date(2020, 1, 1), date(2020, 1, 2), DAY)]
    drawn = chart("", [Series("10 g", points), Series("20 g", points)])
    assert [tick["day"] for tick in drawn["days"]] == [DAY, date(2020, 1, 1)]
    assert [name["y"] for name in drawn["names"]] == ["92.0", "106.0"]


def test_columns_stand_on_a_round_scale_and_a_count_of_none_draws_nothing():
    drawn = columns("", ["May", "June"], {"In": [20, 0], "Out": [10, 17]})
    assert [level["value"] for level in drawn["levels"]] == [0, 5, 10, 15, 20]
    # The frame is 156 high.
    assert [(bar["height"], bar["title"]) for bar in drawn["bars"]] == [
        ("156.0", "May · In: 20"),
        ("78.0", "May · Out: 10"),
        ("132.6", "June · Out: 17"),
    ]
    assert drawn["rows"] == [("May", (20, 10)), ("June", (0, 17))]
