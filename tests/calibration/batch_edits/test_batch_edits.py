import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from calibration.batch_edits.services import Edit, edit_instruments, preview_edit
from calibration.frozen.corrections import corrections_since
from calibration.models import Run
from lims.audit.models import AuditEntry
from lims.instruments.kinds import NO_PROCEDURE
from lims.instruments.models import Instrument
from lims.instruments.services import save_instrument
from tests.support.api import Api


def stored(*names):
    return list(Instrument.objects.order_by("pk").values_list(*names))


def test_all_that_a_search_finds_change_only_in_what_was_filled_in_and_only_as_it_was_shown(lab):
    run, other = lab.submitted(), lab.edit(lab.instrument(), model="own")
    lab.instrument(lab.customers[1])
    before = stored("maker", "interval_months", "model")
    client, address = lab.client(lab.manager), reverse("edit_instruments")
    ids = client.get(address, {"all": "", "customer": other.customer_id}).context["ids"]
    assert sorted(ids) == [run.instrument_id, other.pk]
    form = {
        "chosen": " ".join(map(str, ids)),
        "maker": "新厂",
        "interval_months": "２年",
        "change_reason": "核对",
    }
    audited = AuditEntry.objects.count()

    preview = client.post(address, form).context["preview"]
    assert preview.stopped == [run]
    assert [change.after for change in preview.edited[1].changes] == ["新厂", "24"]
    assert (stored("maker", "interval_months", "model"), AuditEntry.objects.count()) == (before, audited)
    assert (
        "Look at the changes again" in client.post(address, form | {"seen": preview.seen, "name": "x"}).text
    )

    assert client.post(address, form | {"seen": preview.seen}).status_code == 302
    expected = [("新厂", 24, before[0][2]), ("新厂", 24, "own"), before[2]]
    assert stored("maker", "interval_months", "model") == expected
    assert AuditEntry.objects.filter(subject_type="instruments.instrument", reason="核对").count() == 2
    assert corrections_since(Run.objects.get(pk=run.pk))
    assert preview_edit(lab.manager, ids, Edit(is_retired=True)).stopped == []


def test_an_edit_that_would_make_twins_changes_nothing(lab):
    first = lab.instrument()
    second = lab.edit(lab.instrument(), serial_number=first.serial_number, maker="other")
    before = stored("maker", "version")
    for attempt in (preview_edit, edit_instruments):
        with pytest.raises(ValidationError, match="already has this instrument"):
            attempt(lab.technician, [first.pk, second.pk], Edit({"maker": "same"}))
    assert stored("maker", "version") == before


def test_the_api_sets_item_data_on_one_kind_and_names_what_it_refuses(lab):
    ids = [lab.instrument(nominal=nominal).pk for nominal in ("50", "100")]
    calliper = Instrument(customer=lab.customers[0], procedure=NO_PROCEDURE, name="卡尺", serial_number="K")
    save_instrument(lab.technician, calliper)
    api = Api(lab.api(lab.technician))

    def post(**sent):
        return api.send("POST", "instruments/edit-many/", {"instruments": ids} | sent)

    for fault, sent in (
        ("item.division", {"item": {"division": "fine"}}),
        ("item.colour", {"item": {"colour": "red"}}),
        ("one kind", {"item": {"division": "1"}, "instruments": [*ids, calliper.pk]}),
        ("not in the register", {"maker": "x", "instruments": [10**9]}),
        ("500", {"maker": "x", "instruments": list(range(1, 502))}),
        ("at least one field", {}),
    ):
        answer = post(**sent)
        assert (answer.status_code, fault in answer.text) == (400, True), answer.text
    sent = {"item": {"division": "0.2 °C"}, "is_retired": True}
    seen = post(**sent, preview=True).json()["seen"]
    assert Instrument.objects.in_use().count() == 3
    assert [each["id"] for each in post(**sent, seen=seen).json()["edited"]] == ids
    items = [(item["nominal"], item["division"]) for (item,) in stored("item")[:2]]
    assert items == [("50", "0.2"), ("100", "0.2")]
    assert list(Instrument.objects.in_use()) == [calliper]
    assert post(**sent).json()["unchanged"] == 2
