"""The guided path: nothing unconfirmed is stored, a step is all or nothing, and none makes twins."""

from datetime import timedelta

import pytest
from django.contrib.auth import authenticate
from django.core.exceptions import PermissionDenied, ValidationError
from django.test import Client
from django.utils import timezone

from calibration.metrology.stated import Stated
from calibration.models import Authorisation, RepeatabilityStudy
from calibration.procedures import built_in
from calibration.procedures.demands import Offered
from lims.accounts.first_manager import create_first_manager
from lims.accounts.models import User
from lims.accounts.passwords.invitations import invite_staff
from lims.audit.display import read_entries
from lims.audit.models import AuditEntry
from lims.site.setup.needs import needs
from lims.site.setup.services import choose_procedures
from lims.site.setup.usual_standards import usual_standards
from lims.standards.figures import as_stated
from lims.standards.models import Standard, StandardCertificate
from tests.support.api import Api
from tests.support.browsing import REQUIRED, Page, visit

PASSWORD = "still water 20.5"
RESUME, STANDARDS = "/laboratory/setup/", "/laboratory/setup/standards/"
UNCONFIRMED = ["Check the values against the certificate, and confirm them."]


def day(offset):
    return (timezone.localdate() + timedelta(offset)).isoformat()


def english_client():
    return Client(headers={"accept-language": "en"})


@pytest.fixture
def begin(db, english):
    """Takes an empty laboratory through the first step."""
    client = english_client()
    client.force_login(create_first_manager(User(username="manager", name="王主任"), PASSWORD))
    return lambda *keys: Page.open(client, RESUME).save(
        name="实验室", address="计量路", procedures=list(keys)
    )


def certified(key, **more):
    typed = {
        "certificate_number": f"JL-{key}",
        "valid_from": day(-9),
        "valid_until": day(99),
        "confirmed": "on",
    }
    return {f"{key}.{name}": value for name, value in (typed | more).items()}


def corrections(*values):
    return {"corrections.at": ["0", "20"], "corrections.correction": list(values)}


@pytest.mark.parametrize("key", built_in())
def test_each_procedure_is_offered_just_the_kinds_that_it_needs(key):
    kinds = [usual.kind for usual in usual_standards([key]) if not usual.is_optional]
    assert set(kinds) == set(built_in()[key].needs)
    assert len(kinds) >= len(built_in()[key].needs)


@pytest.mark.parametrize("key", ["pyknometer", "plasticware"])
@pytest.mark.django_db
def test_the_starting_values_meet_what_the_specification_asks(key):
    for usual in (*usual_standards([key]), *usual_standards(built_in())[:2]):
        terms = [Stated.model_validate(as_stated(term)) for term in usual.terms]
        offered = Offered(usual.kind, usual.characteristics, terms=terms)
        assert list(built_in()[key].demands.shortfalls(usual.key, offered, {"nominal": "100"})) == []


def test_a_step_stores_all_that_was_confirmed_or_nothing_and_can_be_resumed_and_repeated(begin):
    page = begin("pyknometer")
    own = (
        "certificate_number",
        "issuer",
        "valid_from",
        "valid_until",
        "corrections.at",
        "corrections.correction",
    )
    assert {text for name, texts in page.values.items() if name.endswith(own) for text in texts} == {""}
    page.save()
    assert not Standard.objects.exists()

    refused = page.submit(certified("balance", confirmed=False) | {"bath.range_high": "95"})
    assert refused.errors["balance.confirmed"] == refused.errors["bath.confirmed"] == UNCONFIRMED
    assert refused.errors["bath.certificate_number"] == REQUIRED
    assert "balance.issuer" in refused.errors

    balance = certified("balance", **{"terms.value": ["0.0005", "0.0010", "１ mg"], "range_high": "120"})
    faulty = certified("standard_thermometer") | certified("bath", **{"characteristics.fluctuation": "x"})
    refused = refused.submit(balance | faulty, issuer="市计量院")
    assert set(refused.errors) == {"standard_thermometer.corrections", "bath.characteristics.fluctuation"}
    assert refused.values["balance.terms.value"][2] == "１ mg"
    assert not Standard.objects.exists()

    study = {"performed_on": day(-3), "deviation": "0.0127", "count": "10"}
    good = balance | certified("standard_thermometer", **corrections("-0.02", "3")) | {"bath.later": "on"}
    good |= {f"study.pyknometer.temperature.{name}": value for name, value in study.items()}
    questioned = refused.submit(good)
    assert "more than 10 times" in questioned.errors["standard_thermometer.corrections"][0]
    assert not RepeatabilityStudy.objects.exists()
    tick = {
        "standard_thermometer.as_certified": questioned.main.xpath("//*[contains(@name, 'as_cert')]/@value")
    }
    for _time in range(2):
        assert questioned.save(tick).path == "/laboratory/setup/staff/"
    stored = StandardCertificate.objects.order_by("pk").values_list("standard__number", "issuer", "accuracy")
    assert list(stored) == [
        ("B-01", "市计量院", "MPE: ±0.001 g"),
        ("T-02", "市计量院", "U = 0.04 °C (k = 2)"),
    ]
    assert RepeatabilityStudy.objects.get().deviation == "0.0127"
    late = questioned.submit(tick | {"balance.range_high": "220"})
    assert "电子天平 B-01 is already registered" in late.errors["balance.number"][0]

    resumed = Page.open(page.client, RESUME)
    assert (resumed.path, resumed.texts(".//section[@id]//h2")) == (STANDARDS, ["Water thermometer", "Bath"])
    (told,) = read_entries(AuditEntry.objects.filter(action="starting_values_confirmed").order_by("pk")[:1])
    details = dict(told.details)
    assert details["Starting values replaced"] == "range to"
    assert "示值误差" in details["Starting terms replaced"]
    assert "偏载" in details["Starting terms kept"]


def test_a_reference_material_takes_everything_from_its_certificate(begin):
    page = begin("density_refractometer")
    typed = {
        "name": "正十二烷",
        "lot": "7",
        "certified_value": "0.74876",
        "temperature_coefficient": "-0.00073",
    }
    material = certified("density_material_1", issuer="计量院", **typed)
    assert list(page.submit(material).errors) == ["density_material_1.terms"]
    page.save(material | {"density_material_1.terms.value": ["0.00003"]})
    assert StandardCertificate.objects.get().accuracy == "U = 0.00003 g/cm³ (k = 2)"
    assert len(Page.open(page.client, "/laboratory/setup/end/").texts(".//*[@id='lacking']//li")) == 5 + 1


@pytest.mark.slow
def test_staff_are_authorised_in_one_step_and_choose_their_own_passwords(begin):
    page = begin("glassware", "thermometer").save()
    names = {"new.0.name": "李伟", "new.1.name": "黎薇", "new.2.name": "Ann O'Neil"}
    own = f"user.{User.objects.get().pk}"
    refused = page.submit(
        names | {"new.2.post": "", "new.3.name": "无角色", f"{own}.procedures": ["glassware"]}
    )
    assert set(refused.errors) == {"new.2.post", "new.3.roles", f"{own}.roles"}
    assert User.objects.count() == 1

    end = page.save(names | {"new.1.procedures": ["glassware"]})
    assert set(Authorisation.objects.values_list("user__username", "role", "procedure")) == {
        *(("liwei", "technician", "glassware"), ("liwei", "technician", "thermometer")),
        ("liwei2", "reviewer", "glassware"),
        *(("annoneil", "signatory", "glassware"), ("annoneil", "signatory", "thermometer")),
    }
    assert "Liquid-in-glass thermometer — Still needed: Reviewer." in end.text
    assert "李伟 is already on the staff" in page.submit(names).errors["new.0.name"][0]
    assert User.objects.count() == 4

    old = end.texts(".//span[@class='secret']")[0]
    technician = User.objects.get(username="liwei")
    links = Page(page.client, page.client.post(f"/users/{technician.pk}/link/", follow=True))
    new = links.texts(".//span[@class='secret']")[0]
    assert english_client().get(old).status_code == 404
    Page.open(english_client(), new).save(new_password=PASSWORD, repeated=PASSWORD)
    assert authenticate(username="liwei", password=PASSWORD) == technician
    assert len(Page.open(page.client, "/users/links/").rows) == 2


def test_a_laboratory_that_is_set_up_is_asked_for_nothing_and_can_give_its_staff_more(lab):
    lab.instrument()
    assert "Guided set-up" not in visit(lab, lab.manager, "/").text
    choose_procedures(lab.manager, ["pyknometer"])
    assert {need.usual.key: need.standard for need in needs()} == lab.standards
    assert visit(lab, lab.manager, RESUME).path == "/laboratory/setup/end/"

    before, row = Authorisation.objects.count(), f"user.{lab.reviewer.pk}"
    page = visit(lab, lab.manager, "/users/").follow("Add and authorise several")
    more = {f"{row}.roles": ["technician"], f"{row}.procedures": ["glassware"], "valid_until": day(1)}
    assert page.save(more).path == page.save(more).path == "/users/authorisations/"
    assert Authorisation.objects.count() == before + 1
    assert User.objects.get(pk=lab.reviewer.pk).roles == ["technician", "reviewer"]

    with pytest.raises(ValidationError, match="has no password yet"):
        invite_staff(lab.manager, lab.signatory)
    with pytest.raises(PermissionDenied):
        choose_procedures(lab.technician, ["glassware"])


def test_a_program_goes_the_same_way(lab):
    api = Api(lab.api(lab.manager))
    state = api.post("setup/procedures/", procedures=["glassware"])
    assert [each["key"] for each in state["standards"] if not each["standard"]] == ["stopwatch"]
    own = {"issuer": "计量院", "certificate_number": "S-7", "valid_from": day(-1), "valid_until": day(9)}
    sent = api.get("setup/state/")["standards"][-1]["starting_values"] | own | {"key": "stopwatch"}
    for change, name in (({"confirmed": False}, "confirmed"), ({"confirmed": True, "lot": "1"}, "lot")):
        status, errors = api.refused("POST", "setup/standards/", {"standards": [sent | change]})
        assert (status, list(errors)) == (400, [f"standards.0.{name}"])
    for _time in range(2):
        state = api.post("setup/standards/", standards=[sent | {"confirmed": True}])
    assert state["standards"][-1]["standard"] == Standard.objects.get(kind="stopwatch").pk

    period = {"valid_from": day(0), "valid_until": day(9)}
    people = [{"name": "钱新", "roles": ["reviewer"], "procedures": ["glassware"]}, {"name": "无角色"}]
    assert list(api.refused("POST", "setup/staff/", {"people": people, **period})[1]) == ["people.1.roles"]
    staff = api.post("setup/staff/", people=people[:1], **period)["staff"]
    assert [each["username"] for each in staff if not each["has_password"]] == ["qianxin"]
