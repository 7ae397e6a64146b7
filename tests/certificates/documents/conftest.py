import pytest

from tests.support.benches import Benches, rolled_back


@pytest.fixture(scope="module")
def benches(django_db_setup, django_db_blocker):
    with rolled_back(django_db_blocker):
        yield Benches()
