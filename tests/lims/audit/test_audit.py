from datetime import date

import pytest
from django.core.exceptions import ValidationError

from lims.accounts.services import save_user
from lims.audit import services
from lims.audit.models import AuditEntry
from lims.customers.models import Customer
from lims.customers.services import save_customer
from lims.standards.services import save_standard_certificate
from tests.support.browsing import visit
from tests.support.laboratory import PASSWORD

pytestmark = pytest.mark.postgres


def history(subject):
    return [(entry.actor_name, entry.action, entry.changes) for entry in AuditEntry.objects.about(subject)]


def test_each_change_is_kept_with_its_old_value_and_who_made_it(lab):
    page = visit(lab, lab.technician, "/customers/add/").save(name="海河化工", address="天津市")
    visit(lab, lab.manager, page.path).follow("Edit").save(address="北京市", phone="010-1234")
    assert history(Customer.objects.get(name="海河化工")) == [
        (
            "演示校准员",
            "created",
            {"name": [None, "海河化工"], "address": [None, "天津市"], "declines_reminders": [None, False]},
        ),
        ("演示管理员", "changed", {"address": ["天津市", "北京市"], "phone": ["", "010-1234"]}),
    ]


def test_an_entry_keeps_the_name_that_its_actor_had(lab):
    instrument = lab.instrument()
    lab.technician.name = "改名"
    save_user(lab.manager, lab.technician)
    assert AuditEntry.objects.about(instrument).get().actor_name == "演示校准员"


def test_dates_and_tables_are_kept_whole(lab):
    certificate = lab.standards["water_thermometer"].present_certificate
    until = certificate.valid_until.isoformat()
    certificate.valid_until = date(2199, 1, 2)
    certificate.terms[0]["value"] = "0.20"
    save_standard_certificate(lab.manager, certificate)
    term = {"name": "示值误差", "form": "rectangular"}
    assert history(certificate)[-1][2] == {
        "valid_until": [until, "2199-01-02"],
        "terms": [[term | {"value": "0.10"}], [term | {"value": "0.20"}]],
    }


def test_no_entry_holds_a_password_or_its_hash(lab):
    everything = str(list(AuditEntry.objects.values()))
    assert "'password': ['…', '…']" in everything
    assert PASSWORD not in everything
    assert lab.manager.password not in everything


def test_a_change_whose_entry_cannot_be_written_is_not_made_and_can_be_tried_again(lab, monkeypatch):
    def fail(*args, **details):
        raise OSError("disk full")

    customer = lab.customers[0]
    customer.phone = "022-1234"
    with monkeypatch.context() as patch:
        patch.setattr(services, "audit", fail)
        with pytest.raises(OSError, match="disk full"):
            save_customer(lab.manager, customer)
    assert Customer.objects.get(pk=customer.pk).phone == ""
    save_customer(lab.manager, customer)
    assert history(customer)[-1][2] == {"phone": ["", "022-1234"]}


def test_a_twin_that_arrives_between_the_check_and_the_write_is_refused(lab, monkeypatch):
    monkeypatch.setattr(Customer, "validate_unique", lambda *args, **options: None)
    entries = AuditEntry.objects.count()
    with pytest.raises(ValidationError, match="just added the same entry"):
        save_customer(lab.manager, Customer(name=lab.customers[0].name, address="天津市"))
    assert (Customer.objects.count(), AuditEntry.objects.count()) == (2, entries)


def test_a_copy_loaded_before_anothers_change_cannot_be_saved_over_it(lab):
    first, second = (Customer.objects.get(pk=lab.customers[0].pk) for _ in range(2))
    first.phone, second.contact = "022-1234", "李四"
    save_customer(lab.technician, first)
    with pytest.raises(ValidationError, match="Someone changed this"):
        save_customer(lab.manager, second)
    assert Customer.objects.values_list("phone", "contact").get(pk=first.pk) == ("022-1234", "")
