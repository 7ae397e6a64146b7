from functools import partial

import pytest
from django.core.exceptions import ValidationError
from django.test import Client

from lims.accounts.first_manager import create_first_manager, setup_code
from lims.accounts.models import Role, User
from tests.support.browsing import REQUIRED, Page
from tests.support.laboratory import PASSWORD, at_once

FIRST = {"username": "zhang", "name": "张伟", "new_password": PASSWORD, "repeated": PASSWORD}
pytestmark = pytest.mark.usefixtures("db", "english")


def browser(**environment):
    return Client(HTTP_ACCEPT_LANGUAGE="en", **environment)


def test_a_new_laboratory_leads_to_its_first_manager_who_is_then_logged_in():
    page = Page.open(browser(), "/")
    assert page.path == "/setup/"
    page = page.save(FIRST)
    assert page.path == "/laboratory/setup/profile/"
    assert "Enter the laboratory's name and address" in Page.open(page.client, "/").text
    assert User.objects.get().roles == [Role.MANAGER]


@pytest.mark.parametrize(
    "address",
    [
        "/users/",
        "/customers/",
        "/instruments/",
        "/instruments/add/",
        "/standards/",
        "/studies/",
        "/laboratory/",
    ],
)
def test_each_page_of_an_empty_register_opens(address):
    client = Page.open(browser(), "/").save(FIRST).client
    assert Page.open(client, address).path == address


def test_a_weak_password_creates_nobody():
    page = Page.open(browser(), "/").submit(FIRST | {"new_password": "password", "repeated": "password"})
    assert page.errors == {"new_password": ["This password is too common."]}
    assert page.values["name"] == ["张伟"]
    assert not User.objects.exists()


@pytest.mark.parametrize(
    ("environment", "hosts"),
    [({"REMOTE_ADDR": "192.0.2.7"}, []), ({"HTTP_X_FORWARDED_FOR": "192.0.2.7"}, []), ({}, ["lims.example"])],
)
def test_on_a_network_the_set_up_needs_the_code_from_the_terminal(settings, environment, hosts):
    settings.NETWORK_HOSTS = hosts
    page = Page.open(browser(**environment), "/")
    assert setup_code() not in page.response.text
    assert page.submit(FIRST).errors == {"code": REQUIRED}
    assert page.submit(FIRST, code="口令").errors == {"code": ["This code is not right."]}
    page = Page.open(page.client, "/setup/", code=setup_code()).save(FIRST)
    assert page.path == "/laboratory/setup/profile/"


def test_the_set_up_closes_once_there_is_a_manager():
    late = Page.open(browser(), "/")
    Page.open(browser(), "/").save(FIRST)
    assert late.submit(FIRST | {"username": "late"}).path == "/login/"
    with pytest.raises(ValidationError, match="already has a manager"):
        create_first_manager(User(username="late", name="迟"), PASSWORD)
    assert User.objects.count() == 1


@pytest.mark.django_db(transaction=True)
def test_of_several_who_send_the_form_at_once_one_becomes_the_manager():
    people = [User(username=f"first-{n}", name="先") for n in range(6)]
    outcomes = at_once(*(partial(create_first_manager, person, PASSWORD) for person in people))
    assert [outcome for outcome in outcomes if isinstance(outcome, User)] == [User.objects.get()]
