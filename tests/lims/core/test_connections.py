import pytest
from django.db import connection

pytestmark = [
    pytest.mark.skipif(connection.vendor != "postgresql", reason="Only PostgreSQL has the setting."),
    pytest.mark.postgres,
]


@pytest.mark.django_db
@pytest.mark.parametrize(("options", "cost"), [("", "1.1"), ("-c random_page_cost=3", "3")])
def test_the_planner_expects_fast_disks_unless_it_was_told_otherwise(options, cost):
    other = connection.copy()
    other.settings_dict["OPTIONS"]["options"] = options
    try:
        with other.cursor() as cursor:
            cursor.execute("SHOW random_page_cost")
            assert cursor.fetchone() == (cost,)
    finally:
        other.close()
