from unittest.mock import patch

import pytest
from django.contrib.auth import authenticate

from lims.site.demo.password import demo_password
from lims.site.demo.register import fill_register


@pytest.fixture
def kept(settings, tmp_path):
    settings.KEYS_DIR = tmp_path
    return tmp_path / "demo-password"


def test_a_draw_that_the_logins_would_refuse_is_drawn_again(db, kept):
    with patch("secrets.token_hex", side_effect=["123456789012", "000011112222", "3f9c01d27be4"]):
        password = demo_password(is_new=True)
    assert password == kept.read_text() == "3f9c01d27be4"
    fill_register(password)
    assert authenticate(username="technician", password=password)


@pytest.mark.parametrize("left", [b"123456789012", b"", b"\xff" * 12])
def test_a_refused_password_that_an_earlier_start_left_is_replaced(kept, left):
    kept.write_bytes(left)
    password = demo_password(is_new=True)
    assert len(password) == 12
    assert not password.isdecimal()
    assert demo_password(is_new=True) == demo_password(is_new=False) == password


def test_the_password_of_a_filled_demo_is_never_replaced(kept):
    kept.write_text("123456789012")
    assert demo_password(is_new=False) == "123456789012"
