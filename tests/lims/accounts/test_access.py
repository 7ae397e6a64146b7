import pytest
from django.core.exceptions import PermissionDenied

from calibration.models import RepeatabilityStudy
from calibration.services import save_study
from lims.customers.services import save_customer
from lims.instruments.services import save_instrument
from lims.laboratory.models import Laboratory
from lims.laboratory.services import save_laboratory
from lims.standards.services import save_standard, save_standard_certificate

pytestmark = pytest.mark.slow

STAFF = {"technician", "reviewer", "signatory", "manager"}
INTAKE = {"technician", "manager"}
MANAGER = {"manager"}
PAGES = {
    "/laboratory/": STAFF,
    "/laboratory/seal.png": STAFF,
    "/laboratory/edit/": MANAGER,
    "/users/": MANAGER,
    "/users/add/": MANAGER,
    "/users/{user}/edit/": MANAGER,
    "/customers/": STAFF,
    "/customers/add/": INTAKE,
    "/customers/{customer}/": STAFF,
    "/customers/{customer}/edit/": INTAKE,
    "/customers/{customer}/logins/add/": MANAGER,
    "/instruments/": STAFF,
    "/instruments/add/": INTAKE,
    "/instruments/{instrument}/": STAFF,
    "/instruments/{instrument}/edit/": INTAKE,
    "/instruments/{instrument}/copy/": INTAKE,
    "/standards/": STAFF,
    "/standards/add/": MANAGER,
    "/standards/{standard}/": STAFF,
    "/standards/{standard}/edit/": MANAGER,
    "/standards/{standard}/certificates/add/": MANAGER,
    "/standards/certificates/{certificate}/edit/": MANAGER,
    "/studies/": STAFF,
    "/studies/add/": MANAGER,
    "/studies/{study}/edit/": MANAGER,
}


@pytest.fixture
def things(lab):
    return {
        "user": lab.customer_a,
        "customer": lab.customers[0],
        "instrument": lab.instrument(),
        "standard": lab.standards["bath"],
        "certificate": lab.standards["bath"].present_certificate,
        "study": RepeatabilityStudy.objects.get(),
    }


@pytest.fixture
def pages(things):
    ids = {name: thing.pk for name, thing in things.items()}
    return {address.format(**ids): roles for address, roles in PAGES.items()}


@pytest.mark.parametrize(("role", "language"), [*((role, "en") for role in sorted(STAFF)), ("manager", "zh")])
def test_staff_open_the_pages_of_their_role_and_no_others(lab, pages, role, language):
    client = lab.client(lab.users[role], language)
    assert {address: client.get(address).status_code for address in pages} == {
        address: 200 if role in roles else 403 for address, roles in pages.items()
    }


@pytest.mark.parametrize("method", ["get", "post"])
def test_the_register_does_not_exist_for_a_customer_and_asks_a_stranger_to_log_in(lab, pages, method):
    customer, stranger = (getattr(lab.client(user), method) for user in (lab.customer_a, None))
    for address in pages:
        assert customer(address).status_code == 404, address
        assert stranger(address).url == f"/login/?next={address}"


@pytest.mark.parametrize("number", ["0", "999999", str(2**63), "9" * 5000], ids=lambda number: number[:20])
def test_an_id_that_nothing_has_is_not_found(lab, things, number):
    client = lab.client(lab.manager)
    for address in (*PAGES, "/standards/certificates/{certificate}/scan/"):
        if "{" in address:
            assert client.get(address.format(**dict.fromkeys(things, number))).status_code == 404, address


def test_the_services_check_the_role_themselves(lab, things):
    services = [
        (save_laboratory, Laboratory.current(), MANAGER),
        (save_customer, things["customer"], INTAKE),
        (save_instrument, things["instrument"], INTAKE),
        (save_standard, things["standard"], MANAGER),
        (save_standard_certificate, things["certificate"], MANAGER),
        (save_study, things["study"], MANAGER),
    ]
    for save, thing, roles in services:
        for name, actor in lab.users.items():
            if name in roles:
                assert save(actor, thing) == thing
            else:
                with pytest.raises(PermissionDenied, match="This needs the role"):
                    save(actor, thing)
